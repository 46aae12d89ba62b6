"""Tables with a row for each case."""

from dataclasses import replace

import numpy as np
import polars as pl

from epivane.arrays import Dates, Mask
from epivane.surveillance.findings import Finding, Kind
from epivane.surveillance.reading import cells
from epivane.surveillance.reading import vocabulary as terms
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.regions import describes_rows
from epivane.surveillance.reading.rows import Rows, Shape, without
from epivane.surveillance.reading.timeline import Timeline, holds_dates
from epivane.tables import Table
from epivane.tables.dates import read_dates
from epivane.tables.table import column_names, quoted
from epivane.wording import counted, listed

_IDENTIFIER = terms.Terms("id uid no nr номер", terms.PERSON.spelling)
_NUMBER = terms.Terms("number num")
# Enough rows to show whether rows repeat.
_SAMPLE_ROWS = 5000


def lists_cases(table: Table, options: ReadOptions) -> bool:
    """Whether no column counts anything, and the rows describe people."""
    if options.value_column and table.find(options.value_column):
        return False
    identifier = _identifier(table)
    free = [c for c in table.columns if c != identifier and not describes_rows(c)]
    numeric = [c for c in free if cells.holds_numbers(table, c) and not holds_dates(table, c)]
    plain = [column for column in free if not terms.narrowing_words(column)]
    has_onset = any(terms.ONSET.occur_in(c) and holds_dates(table, c) for c in table.columns)
    has_person = has_onset or any(
        terms.AGE.occur_in(column) or terms.SEX.occur_in(column) for column in table.columns
    )
    if not numeric:
        # A column called 'cases' is meant even when its cells are bad; one called 'died' is not.
        if any(terms.measure_named(column) in (None, "cases") for column in plain):
            return bool(identifier) and has_person
        repeats = not plain and table.frame.head(_SAMPLE_ROWS).is_duplicated().any()
        return bool(identifier) or has_person or repeats
    named = [column for column in numeric if column in plain or terms.measure_named(column)]
    if any(terms.measure_named(c) in (None, "cases") and c in plain for c in named):
        return False
    if not identifier or not all(cells.holds_flags(table, column) for column in named):
        return False
    has_ages = any(terms.AGE.make_up(c) and cells.holds_numbers(table, c) for c in table.columns)
    return has_onset or has_ages or (has_person and terms.PERSON.occur_in(identifier))


def _identifier(table: Table) -> str | None:
    for column in table.columns:
        words = [word for word in terms.words(column) if word not in _NUMBER]
        # 'Case number' may be a count.
        named = bool(words) and all(word in _IDENTIFIER for word in words)
        if named and not (terms.measure_named(column) and not terms.narrowing_words(column)):
            head = table.frame[column].head(_SAMPLE_ROWS)
            if head.n_unique() > len(head) / 2:
                return column
    return None


def case_rows(table: Table, timeline: Timeline, options: ReadOptions, notes: Notes) -> Rows:
    """Give each case a count of 1. A case reported after the as-of date was not yet known."""
    known = _reported_in_time(table, timeline.days, options, notes)
    undated = np.isnat(timeline.days) & known
    if undated.any():
        notes.left_out(
            f"{table.name} has {counted(int(undated.sum()), 'row')} with no date in "
            f"{quoted(timeline.columns[-1])}, first on {table.line_noun} "
            f"{table.lines[undated.argmax()]}.",
            "Such cases are not counted; --date-column chooses another column.",
        )
    if terms.ONSET.occur_in(timeline.columns[-1]):
        notes.assumed(
            f"The cases in {table.name} are dated by onset, so the latest days lack those that "
            "are yet to be reported.",
            "They are read as they stand; an earlier --as-of leaves those days out.",
        )
    kept = known & ~undated & ~_repeats(table, timeline.days, known, options, notes)
    _point_out_classes(table.filter(kept), notes)
    name = column_names([*table.columns, "cases"])[-1]
    ones = pl.Series(name, np.ones(table.frame.height))
    table = without(replace(table, frame=table.frame.with_columns(ones)), timeline.columns)
    return Rows(table, timeline.days, None, timeline.period, Shape.CASE_LIST, name).filter(kept)


def _point_out_classes(table: Table, notes: Notes) -> None:
    """A list may hold suspected and discarded cases among the confirmed."""
    for column in filter(terms.CLASSIFICATION.occur_in, table.columns):
        labels = list(filter(None, table.labels(column)[0])) if table.frame.height else []
        if len(labels) > 1:
            notes.assumed(
                f"In {table.name}, {quoted(column)} holds {listed(list(map(quoted, labels)))}.",
                f"All are counted; --where {f'{column}={labels[0]}'!r} keeps one kind.",
            )


def _reported_in_time(table: Table, days: Dates, options: ReadOptions, notes: Notes) -> Mask:
    known = np.ones(len(days), dtype=bool)
    reports = [c for c in table.columns if terms.REPORTED.occur_in(c) and holds_dates(table, c)]
    if options.as_of is None:
        return known
    cut = np.datetime64(options.as_of, "D")
    if len(reports) == 1 and not terms.UPDATED.occur_in(reports[0]):
        reported = read_dates(table, reports[0], options.day_first, numbers_are_dates=True).days
        notes.say("As of", f"a case is known from its date in {quoted(reports[0])}")
        known = ~(reported >= cut)
    return known & ~(days >= cut)


def _repeats(table: Table, days: Dates, known: Mask, options: ReadOptions, notes: Notes) -> Mask:
    """Rows that are alike are different people, unless they share an identifier too."""
    identifier = _identifier(table)
    if identifier is None or options.add_duplicates:
        return np.zeros(len(days), dtype=bool)
    first = table.frame.select(pl.struct(pl.all()).is_first_distinct())[:, 0]
    repeats: Mask = (~first & table.frame[identifier].is_not_null()).to_numpy() & known
    if repeats.any():
        seen = (
            f"{table.name} repeats {counted(int(repeats.sum()), 'row')} with the same "
            f"{quoted(identifier)}, first on {table.line_noun} {table.lines[repeats.argmax()]}."
        )
        notes.findings.append(Finding(Kind.REPEATED_ROW, seen, "Each case counts once."))
    return repeats

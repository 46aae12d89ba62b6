"""Bring a table of any shape to dated rows, and cut those at the as-of date.

Nothing after this module sees a row that was unknown on the as-of date.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from epivane.arrays import Dates
from epivane.errors import InputError
from epivane.surveillance.calendar import Period
from epivane.surveillance.reading import cells
from epivane.surveillance.reading.case_list import case_rows, lists_cases
from epivane.surveillance.reading.errors import NoCountsError, NothingKnownError
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.periods import month_ends
from epivane.surveillance.reading.rows import Rows, Shape, without
from epivane.surveillance.reading.timeline import Timeline, find_timeline, version_column
from epivane.surveillance.reading.vocabulary import TOTAL_LABEL, UNKNOWN_LABEL
from epivane.surveillance.reading.wide import dates_across, without_remarks
from epivane.tables import Table
from epivane.tables.dates import read_dates
from epivane.tables.table import as_text, quoted
from epivane.wording import counted


def dated_rows(table: Table, options: ReadOptions, notes: Notes, of_counts: bool = True) -> Rows:
    """Without `of_counts`, rows are never taken for single cases."""
    rows = dates_across(table, options, notes) or _dates_down(table, options, of_counts, notes)
    rows = _with_versions(rows, version_column(table, options), options, notes)
    rows = _known(rows, options)
    may_be_months = rows.period is None and rows.shape is not Shape.CASE_LIST
    if may_be_months and not options.any_dates and _are_months(rows.days):
        notes.say("Dates", "one for each month, so each is moved to the month's last day")
        rows = _known(replace(rows, days=month_ends(rows.days), period=Period.MONTH), options)
    if options.as_of is not None:
        notes.say("As of", f"{options.as_of}: only what was known before that day is read")
    return without_remarks(rows, notes)


def _known(rows: Rows, options: ReadOptions) -> Rows:
    name = rows.table.name
    if options.as_of is None:
        if not len(rows.days):
            raise InputError(f"{name} has no row with a date; check --date-column.")
        return rows
    cut = np.datetime64(options.as_of, "D")
    known = rows.days < cut
    if rows.versions is not None:
        known &= rows.versions <= cut
    if not known.any():
        raise NothingKnownError(
            f"{name} has no counts that were known before {cut}; give a later --as-of."
        )
    return rows.filter(known)


def _are_months(days: Dates) -> bool:
    """Whether all dates take one place in their months, and some months follow each other."""
    if not _at_one_place_in_month(days[cells.spread(len(days))]):
        return False
    steps = np.diff(np.unique(days).astype("datetime64[M]")).astype(int)
    return bool((steps == 1).any()) and _at_one_place_in_month(days)


def _at_one_place_in_month(days: Dates) -> bool:
    into_month = days - days.astype("datetime64[M]")
    return bool((into_month == into_month[0]).all() or (days == month_ends(days)).all())


def _dates_down(table: Table, options: ReadOptions, of_counts: bool, notes: Notes) -> Rows:
    of_cases = of_counts and lists_cases(table, options)
    timeline = find_timeline(table, options, of_cases, notes)
    if of_cases:
        return case_rows(table, timeline, options, notes)
    rows = Rows(without(table, timeline.columns), timeline.days, period=timeline.period)
    if not rows.table.columns:
        raise NoCountsError(f"{table.name} has dates but no counts; add a column of counts.")
    undated = np.isnat(timeline.days)
    if not undated.any():
        return rows
    _excuse_undated(table.filter(undated), timeline, notes)
    return rows.filter(~undated)


def _excuse_undated(undated: Table, timeline: Timeline, notes: Notes) -> None:
    """Notes, sums and repeated headers may lack a date. A count must say that it has none."""
    texts, unknown = [], []
    positions = [undated.columns.index(column) for column in timeline.columns]
    for row, entries in enumerate(pl.DataFrame(map(as_text, undated.frame)).iter_rows()):
        filled = [cell for cell in entries if cell] or [" "]
        written = [entries[position] or "" for position in positions]
        is_note = not any(cell[0].isdigit() for cell in filled) or filled[0].startswith("#")
        is_note |= len(filled) == 1 and bool(entries[0]) and any(map(str.isalpha, filled[0]))
        if is_note or any(map(TOTAL_LABEL.make_up, written if any(written) else filled)):
            texts.append(" ".join(filled))
        elif any(map(UNKNOWN_LABEL.make_up, written)):
            unknown.append(row)
        else:
            what = f"{quoted(' '.join(written))} is not a date" if any(written) else "it is empty"
            raise InputError(
                f"{undated.place(row)}: column {quoted(timeline.columns[-1])} should date the row, "
                f"but {what}; correct it (check --day-first or --month-first), or remove the row."
            )
    if texts:
        notes.left_out(
            f"{undated.name} has {counted(len(texts), 'row')} of notes or sums with no date, "
            f"such as {quoted(texts[0])}.",
            "Such rows are left out.",
        )
    if unknown:
        notes.left_out(
            f"{undated.name} has {counted(len(unknown), 'row')} whose date is given as unknown, "
            f"first on {undated.line_noun} {undated.lines[unknown[0]]}.",
            "Their counts are left out.",
        )


def _with_versions(rows: Rows, column: str | None, options: ReadOptions, notes: Notes) -> Rows:
    if column is None:
        return rows
    table = rows.table
    versions = read_dates(table, column, options.day_first, numbers_are_dates=True).days
    if (undated := np.isnat(versions)).any():
        raise InputError(
            f"{table.place(int(undated.argmax()))}: column {quoted(column)} holds no date; "
            "give every row the day on which its version was published."
        )
    if rows.shape is Shape.CASE_LIST:
        raise InputError(
            f"{table.name} lists single cases in several versions, in column {quoted(column)}; "
            "keep one version and remove the column."
        )
    notes.say("Versions", f"column {quoted(column)} gives the day on which each was published")
    return replace(rows, table=without(table, [column]), versions=versions)

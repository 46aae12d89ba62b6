"""Find the column, or columns, that date the rows of a long table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from epivane.arrays import Dates
from epivane.errors import InputError
from epivane.surveillance.calendar import DAYS_PER_WEEK
from epivane.surveillance.reading import vocabulary
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.vocabulary import DATE, END, START, UPDATED, WEEK, YEAR
from epivane.surveillance.reading.weeks import date_weeks, parse_week
from epivane.tables import Table
from epivane.tables.dates import looks_like_date, read_dates
from epivane.tables.table import as_text, quoted
from epivane.wording import listed

# Enough cells to tell a column of dates from any other.
_SAMPLE_CELLS = 30


@dataclass(frozen=True, eq=False)
class Timeline:
    days: Dates
    """The last day of each row's period; NaT where the row has none."""
    columns: tuple[str, ...]
    ends_weeks: bool = False
    """Whether the file itself says that rows are weeks, and where they end."""


def version_column(table: Table, options: ReadOptions) -> str | None:
    """The column of data versions. As a table's only dates, 'as of' dates the counts instead."""
    for column in table.columns:
        if vocabulary.words(column) in vocabulary.VERSIONS:
            others = [other for other in table.columns if other != column]
            if options.date_column:
                return None if table.find(options.date_column) == column else column
            if any(WEEK.occur_in(other) or _holds_dates(table, other) for other in others):
                return column
    return None


def find_timeline(table: Table, options: ReadOptions, notes: Notes) -> Timeline:
    if options.date_column:
        columns = [table.require(options.date_column, "--date-column")]
    else:
        versions = version_column(table, options)
        columns = [column for column in table.columns if column != versions]
    dated = [column for column in columns if _holds_dates(table, column)]
    # The day on which a file was saved dates no count.
    telling = [column for column in dated if not UPDATED.occur_in(column)]
    if telling:
        return _from_dates(table, _best_named(table, telling), options, notes)
    if timeline := _from_weeks(table, columns, options, notes):
        return timeline
    if dated:
        return _from_dates(table, _best_named(table, dated), options, notes)
    raise _no_dates(table, columns, named=bool(options.date_column))


def _sample(table: Table, column: str) -> list[str]:
    return as_text(table.frame[column].drop_nulls().head(_SAMPLE_CELLS)).drop_nulls().to_list()


def _holds(table: Table, column: str, fits: Callable[[str], object]) -> bool:
    cells = _sample(table, column)
    return bool(cells) and sum(bool(fits(cell)) for cell in cells) >= len(cells) / 2


def _holds_dates(table: Table, column: str) -> bool:
    # A population or a total can look like 20240131.
    plain_digits = _holds(table, column, str.isdigit)
    if plain_digits and not (DATE.occur_in(column) or WEEK.occur_in(column)):
        return False
    return _holds(table, column, looks_like_date)


def _best_named(table: Table, columns: list[str]) -> str:
    for fits in (DATE.make_up, END.occur_in):
        if len(fitting := [column for column in columns if fits(column)]) == 1:
            return fitting[0]
    if len(columns) > 1:
        raise InputError(
            f"{table.name} has dates in {listed([quoted(column) for column in columns])}; "
            "choose one with --date-column."
        )
    return columns[0]


def _from_dates(table: Table, column: str, options: ReadOptions, notes: Notes) -> Timeline:
    if looks_like_date(column):
        raise InputError(
            f"{table.name} starts with data, not a header; add a first line that names the "
            "columns, such as date,region,cases."
        )
    parsed = read_dates(table, column, options.day_first)
    notes.say("Dates", ", ".join(filter(None, (f"column {quoted(column)}", parsed.order))))
    if WEEK.occur_in(column) and START.occur_in(column):
        notes.say("Dates", "they start their weeks, so each is moved to the week's last day")
        return Timeline(parsed.days + np.timedelta64(DAYS_PER_WEEK - 1, "D"), (column,), True)
    return Timeline(parsed.days, (column,), WEEK.occur_in(column) and END.occur_in(column))


def _from_weeks(
    table: Table, columns: list[str], options: ReadOptions, notes: Notes
) -> Timeline | None:
    years = [name for name in table.columns if YEAR.occur_in(name) and not WEEK.occur_in(name)]
    for column in columns:
        named = WEEK.occur_in(column)
        marked = _holds(table, column, lambda cell: "w" in cell.lower())
        if (named or marked) and _holds(table, column, parse_week):
            labels, codes = table.labels(column)
            used: tuple[str, ...] = (column,)
        elif named and years and _holds(table, column, lambda cell: parse_week(f"2000-{cell}")):
            year_labels, year_codes = table.labels(years[0])
            numbers, number_codes = table.labels(column)
            width = len(numbers)
            pairs, codes = np.unique(
                year_codes * np.int64(width) + number_codes, return_inverse=True
            )
            labels = [f"{year_labels[pair // width]}-{numbers[pair % width]}" for pair in pairs]
            used = (years[0], column)
        else:
            continue
        notes.say("Dates", f"week numbers in {listed([quoted(name) for name in used])}")
        weeks = [parse_week(label) for label in labels]
        days = date_weeks(weeks, column, options.week_calendar, table.name, notes)
        return Timeline(days[codes], used, ends_weeks=True)
    return None


def _no_dates(table: Table, columns: list[str], named: bool) -> InputError:
    for column in columns:
        cells = _sample(table, column)
        if cells and (named or DATE.occur_in(column) or WEEK.occur_in(column)):
            return InputError(
                f"{table.name} has no dates that can be read: column {quoted(column)} holds "
                f"{quoted(cells[0])}; write full dates such as 2024-01-31, or name another "
                "column with --date-column."
            )
    return InputError(
        f"{table.name} has no dates in its columns ({listed([quoted(c) for c in columns])}); "
        "add a column of dates such as 2024-01-31, or name it with --date-column."
    )

"""Read dates. The order of day and month is settled by the whole column, never cell by cell."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from epivane.arrays import Dates
from epivane.errors import InputError
from epivane.tables.table import Table, quoted

NO_DATE = np.datetime64("NaT", "D")

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {
    name[:length]: number
    for number, name in enumerate(_MONTHS.split(), start=1)
    for length in (3, 4, len(name))
}
_TIME = (
    r"(?i)(?:T|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?"
    r"\s*(?:[ap]m)?\s*(?:z|utc|gmt)?(?:[-+][\d:]+)?$"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SPELLINGS = tuple(
    re.compile(pattern, re.IGNORECASE | re.ASCII)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>[01]\d)(?P<day>[0-3]\d)",
        rf"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?{_YEAR}",
        rf"(?P<day>\d\d?)[-/. ]*(?P<month>[a-z]{{3,9}})[-/., ]*{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})[-/. ]*(?P<day>\d\d?)[-/, ]+{_YEAR}",
    )
)
# POSIX's rule for two-digit years: 69 is 1969 and 68 is 2068.
_CENTURY_PIVOT = 69


@dataclass(frozen=True, eq=False)
class ParsedDates:
    days: Dates
    """NaT where the text is no date."""
    order: str | None = None
    """Either "day first" or "month first", where the spelling leaves that open."""


def looks_like_date(text: str) -> bool:
    text = re.sub(_TIME, "", text)
    return _parse(text, True) is not None or _parse(text, False) is not None


def read_dates(
    table: Table, column: str, day_first: bool | None = None, *, numbers_are_dates: bool = False
) -> ParsedDates:
    """A timestamp gives the date written in it, in its own time zone.

    Give `numbers_are_dates` for a column known to hold dates: spreadsheet serial days and Unix
    times are then read too.
    """
    cells = table.frame[column]
    if cells.dtype.is_temporal():
        return ParsedDates(cells.dt.date().to_numpy())
    labels, codes = table.labels(column)
    parsed = parse_dates(labels, f"{table.name}, column {quoted(column)}", day_first)
    return ParsedDates(parsed.days[codes], parsed.order)


def parse_dates(texts: Sequence[str], place: str, day_first: bool | None = None) -> ParsedDates:
    bare = pl.Series(texts, dtype=pl.String).str.replace(_TIME, "").to_list()
    readings = {
        order: {text: _parse(text, order) for text in dict.fromkeys(bare)}
        for order in (True, False)
    }
    is_open = readings[True] != readings[False]
    if day_first is None:
        day_first = not is_open or _settle_order(readings[True], readings[False], place)
    days = np.array([readings[day_first][text] for text in bare], dtype="datetime64[D]")
    return ParsedDates(days, ("day first" if day_first else "month first") if is_open else None)


def _settle_order(
    day_first: dict[str, date | None], month_first: dict[str, date | None], place: str
) -> bool:
    only_day_first = [text for text in day_first if day_first[text] and not month_first[text]]
    only_month_first = [text for text in day_first if month_first[text] and not day_first[text]]
    if only_day_first and only_month_first:
        raise InputError(
            f"{place}: {quoted(only_day_first[0])} has the day first but "
            f"{quoted(only_month_first[0])} the month; write all dates one way, best as 2024-01-31."
        )
    if only_day_first or only_month_first:
        return bool(only_day_first)
    example = next(text for text in day_first if day_first[text] != month_first[text])
    raise InputError(
        f"{place}: day and month cannot be told apart, as {quoted(example)} may be "
        f"{day_first[example]} or {month_first[example]}; give --day-first or --month-first."
    )


def _parse(text: str, day_first: bool) -> date | None:
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if match is None:
        return None
    parts = match.groupdict()
    day = parts.get("day") or parts["first" if day_first else "second"]
    month = parts.get("month") or parts["second" if day_first else "first"]
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 1900 if year >= _CENTURY_PIVOT else 2000
    try:
        return date(year, _MONTH_NUMBERS.get(month.lower()) or int(month), int(day))
    except ValueError:
        return None

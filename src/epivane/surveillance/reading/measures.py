"""Decide which columns hold counts, and of what."""

from dataclasses import dataclass

from epivane.errors import InputError
from epivane.surveillance.reading import vocabulary as terms
from epivane.surveillance.reading.regions import names_places
from epivane.surveillance.reading.shapes import Rows
from epivane.surveillance.reading.vocabulary import MEASURES, measure_named, words
from epivane.tables import Table
from epivane.tables.numbers import looks_numeric
from epivane.tables.table import folded, quoted
from epivane.wording import choices, listed

NAMELESS = "counts"
_NEUTRAL = (terms.COUNT, terms.NEW, terms.CUMULATIVE, terms.TOTAL, terms.FILLER)
_OTHER_ROLES = (
    terms.NOT_A_COUNT,
    terms.POPULATION,
    terms.LATITUDE,
    terms.LONGITUDE,
    terms.CODE,
    terms.ROW_NUMBER,
    terms.YEAR,
)


class NoSuchMeasureError(InputError):
    """The table has nothing that --value-column could mean."""


@dataclass(frozen=True)
class Counted:
    """A column of counts."""

    column: str
    measure: str


def find_measures(rows: Rows, typed: str | None, context: str) -> list[Counted]:
    """The target, then its siblings. `context` may name a measure that its column does not."""
    table = rows.table
    if rows.cells_column:
        by_measure = {measure_named(context) or NAMELESS: [rows.cells_column]}
    else:
        by_measure = _candidates(table, context)
    target = _typed(table, typed, by_measure, context) if typed else _default(table, by_measure)
    siblings = [
        Counted(columns[0], measure)
        for measure, columns in by_measure.items()
        if measure in MEASURES and measure != target.measure and len(columns) == 1
    ]
    return [target, *(sibling for sibling in siblings if sibling.column != target.column)]


def _measure_of(column: str, context: str) -> str:
    if terms.NOT_A_COUNT.occur_in(column):
        return column
    if measure := measure_named(column):
        return measure
    return column if _unexplained(column) else measure_named(context) or NAMELESS


def _unexplained(column: str) -> int:
    """How many words narrow the meaning, as 'probable' does in 'new probable cases'."""
    known = (*_NEUTRAL, *MEASURES.values())
    return sum(not any(word in group for group in known) for word in words(column))


def _candidates(table: Table, context: str) -> dict[str, list[str]]:
    """For each measure the columns that fit it best: plainly named, and new rather than totals."""
    ranked: dict[str, dict[tuple[int, bool, bool, bool], list[str]]] = {}
    for column in table.columns:
        named = measure_named(column) is not None
        if any(role.occur_in(column) for role in _OTHER_ROLES) or names_places(column):
            continue
        calendar = (terms.DATE, terms.WEEK, terms.SEASON, terms.STRATUM)
        if not named and any(role.make_up(column) for role in calendar):
            continue
        # A plainly named column is meant even when its cells are bad; they are reported later.
        if (_unexplained(column) or not named) and not looks_numeric(table, column):
            continue
        totals = terms.CUMULATIVE.occur_in(column) or terms.TOTAL.occur_in(column)
        rank = (_unexplained(column), not named, not terms.NEW.occur_in(column), totals)
        ranked.setdefault(_measure_of(column, context), {}).setdefault(rank, []).append(column)
    return {measure: ranks[min(ranks)] for measure, ranks in sorted(ranked.items())}


def _typed(table: Table, typed: str, by_measure: dict[str, list[str]], context: str) -> Counted:
    if column := table.find(typed):
        return Counted(column, _measure_of(column, context))
    measure = None if len(words(typed)) > 1 else measure_named(typed)
    if measure and measure in by_measure and folded(typed) in (measure, *words(context)):
        return _only(table, measure, by_measure[measure])
    raise NoSuchMeasureError(
        f"{table.name} has no column {quoted(typed)} for --value-column. "
        + choices(typed, table.columns)
    )


def _default(table: Table, by_measure: dict[str, list[str]]) -> Counted:
    for measure in ("cases", NAMELESS):
        if measure in by_measure:
            return _only(table, measure, by_measure[measure])
    columns = [column for columns in by_measure.values() for column in columns]
    if not columns:
        raise InputError(
            f"{table.name} has no column of counts among "
            f"{listed([quoted(column) for column in table.columns])}; add one (rows of single "
            "cases must be counted by date first), or name it with --value-column."
        )
    return _only(table, next(iter(by_measure)), columns)


def _only(table: Table, measure: str, columns: list[str]) -> Counted:
    if len(columns) > 1:
        raise InputError(
            f"{table.name} has counts in {listed([quoted(column) for column in columns], 12)}; "
            "choose one with --value-column."
        )
    return Counted(columns[0], measure)

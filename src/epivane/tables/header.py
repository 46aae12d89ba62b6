"""Find the header among a table's first rows, in text, in a sheet or in JSON."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from epivane.errors import InputError
from epivane.tables.dates import looks_like_date
from epivane.tables.limits import check_shape
from epivane.tables.table import column_names

# Enough rows for the body to outvote any title.
SAMPLE_ROWS = 200

_NUMBER = re.compile(r"[-+−]?\d[\d.,'’\s]*")
_WEEK_OR_MONTH = re.compile(r"(19|20)\d\d(-|-? ?[WM])\d\d?", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @cached_property
    def has_numbers(self) -> bool:
        return any(cell[:1].isdigit() for cell in self.cells)

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""


@dataclass(frozen=True)
class Header:
    names: list[str]
    """Present and distinct."""
    line: int
    """The last line above the body, counted from 1."""
    is_written: bool = True

    def describe(self, line_noun: str) -> str:
        """What to add to a table's form."""
        if not self.is_written:
            return f", with no header, so its columns are called {', '.join(self.names)}"
        return f", header on {line_noun} {self.line}" if self.line > 1 else ""


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_period(cell: str) -> bool:
    return looks_like_date(cell) or bool(_WEEK_OR_MONTH.fullmatch(cell))


def find_header(rows: Sequence[Row], name: str) -> Header:
    if not any(row.filled for row in rows):
        raise InputError(f"{name} holds no table; give a file with a header and rows below it.")
    check_shape(1, max(len(row.cells) for row in rows), name)
    first = _first_of_table(rows)
    body = [row for row in rows if row.line > first.line and row.filled]
    if _is_data(first, body):
        return Header(_names_by_content([first, *body]), first.line - 1, is_written=False)
    unnamed = [""] if _has_row_names(first, body) else []
    return Header(column_names([*unnamed, *first.cells]), first.line)


def _first_of_table(rows: Sequence[Row]) -> Row:
    """The first row as full as those of the body, unless that is a note above the header."""
    # The upper quartile, since rows of the body may have empty cells.
    fullness = sorted(row.filled for row in rows if row.filled)
    usual = fullness[(len(fullness) - 1) * 3 // 4]

    def could_be_header(row: Row) -> bool:
        if not row.filled or row.cells[0].startswith("# "):
            return False
        # An index column saved by pandas or R has no name.
        unnamed_index = not row.cells[0] and (not row.has_numbers or _names_dates(row))
        return row.filled + unnamed_index >= usual

    candidates = [row for row in rows if could_be_header(row)]
    first = candidates[0] if candidates else next(row for row in rows if row.filled)
    # Rows with more cells than the header must be reported, not taken for the header.
    if first.has_numbers and not _names_dates(first):
        above = next((row for row in reversed(rows) if row.line < first.line and row.filled), None)
        if above and _heads(above, first):
            return above
    for before, row in pairwise(rows):
        if row.line > first.line and could_be_header(row) and row.cells != first.cells:
            notes = [note for note in rows if first.line <= note.line < row.line]
            body = [later for later in rows if later.line > row.line and later.has_numbers]
            if len(body) >= len(notes) and _follows_notes(row, before, notes):
                return row
    return first


def _heads(above: Row, first: Row) -> bool:
    """Whether a row is the header of the one below, although it has fewer names than cells."""
    if above.filled < 2 or above.cells[0].startswith("# "):
        return False
    is_next = above.line == first.line - 1
    return _names_dates(above) or (is_next and not any(map(is_number, above.cells)))


def _follows_notes(row: Row, before: Row, notes: list[Row]) -> bool:
    """Whether a row starts the table anew, below notes that happen to fill as many cells."""
    if _names_dates(row):
        return not any(map(_names_dates, notes))
    if row.has_numbers or any(map(_names_dates, notes)):
        return False
    # A title that the separator splits has another number of cells than the table.
    is_split_title = all(len(note.cells) != len(row.cells) for note in notes)
    return not before.filled or is_split_title


def _names_dates(row: Row) -> bool:
    """Whether a row reads as a header with dates across."""
    last = [cell for cell in row.cells if cell][-5:]
    periods = {cell for cell in last if is_period(cell)}
    return len(periods) > 2 and not any(map(is_number, set(last) - periods))


def _is_data(first: Row, body: list[Row]) -> bool:
    """Whether a row has a date above a date, and a number beside it, as no header does."""
    if not body:
        return False
    pairs = [(cell, body[0].cell(at)) for at, cell in enumerate(first.cells)]
    dated = [pair for pair in pairs if all(map(is_period, pair))]
    return bool(dated) and any(is_number(pair[0]) for pair in pairs if pair not in dated)


def _has_row_names(header: Row, body: list[Row]) -> bool:
    """R's write.table numbers the rows, and leaves that column out of the header."""
    return len(body) > 1 and all(
        len(row.cells) == len(header.cells) + 1 and row.cells[0] == str(number)
        for number, row in enumerate(body, start=1)
    )


def _names_by_content(rows: list[Row]) -> list[str]:
    """A column is named for its role only where no other could have that role."""
    kinds = []
    for position in range(len(rows[0].cells)):
        cell = next(filter(None, (row.cell(position) for row in rows)), "")
        kind = "date" if is_period(cell) else "value" if is_number(cell) else "region"
        kinds.append(kind if cell else "")
    return column_names(
        [
            kind if not kind or kinds.count(kind) == 1 else f"column {position}"
            for position, kind in enumerate(kinds, start=1)
        ]
    )

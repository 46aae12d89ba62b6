"""Find a text table's separator and header."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise

from epivane.errors import InputError

# In order of preference: a comma also occurs in names and numbers, a space nearly everywhere.
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
# Enough rows for the body to outvote any title.
_SAMPLE_LINES = 200
# A separator must split this share of the sampled rows alike to beat a more usual one.
_AGREEMENT = 0.6
_EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    separator: str
    header: list[str]
    header_line: int
    """The line on which the header ends, counted from 1."""


@dataclass(frozen=True)
class _Row:
    line: int
    cells: list[str]

    @cached_property
    def filled(self) -> int:
        return len(self.cells) - self.cells.count("")

    @property
    def has_numbers(self) -> bool:
        return any(cell[:1].isdigit() for cell in self.cells)


def sniff(utf8: bytes, name: str) -> Dialect:
    lines = [line.decode() for line in islice(io.BytesIO(utf8), _SAMPLE_LINES)]
    hint = _EXCEL_HINT.fullmatch(lines[0])
    if hint and hint[1] in SEPARATORS:
        separator, lines[0] = hint[1], "\n"
    else:
        separator = _separator(lines)
    rows = _split(lines, separator)
    if not any(row.filled for row in rows):
        raise InputError(f"{name} holds no table; give a file with a header and rows below it.")
    header = _header(rows)
    return Dialect(separator, header.cells, header.line)


def _split(lines: list[str], separator: str) -> list[_Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return [_Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error:
        return []


def _separator(lines: list[str]) -> str:
    agreement = {}
    for separator in SEPARATORS:
        widths = [len(row.cells) for row in _split(lines, separator) if row.filled]
        split = Counter(width for width in widths if width > 1)
        agreement[separator] = max(split.values(), default=0) / max(len(widths), 1)
        if separator == " " and any(agreement[other] > 1 - _AGREEMENT for other in "\t;|,"):
            break
        if agreement[separator] >= _AGREEMENT:
            return separator
    del agreement[" "]
    return max(reversed(agreement), key=agreement.__getitem__)


def _header(rows: list[_Row]) -> _Row:
    """The first row as full as those of the body, unless that is a note above an empty line."""
    # The upper quartile, since rows of the body may have empty cells.
    fullness = sorted(row.filled for row in rows if row.filled)
    usual = fullness[(len(fullness) - 1) * 3 // 4]

    def could_be_header(row: _Row) -> bool:
        # An index column saved by pandas or R has no name.
        unnamed_index = row.filled > 0 and not row.cells[0] and not row.has_numbers
        is_comment = row.filled > 0 and row.cells[0].startswith("# ")
        return row.filled + unnamed_index >= usual and not is_comment

    candidates = [row for row in rows if could_be_header(row)]
    first = candidates[0] if candidates else next(row for row in rows if row.filled)
    # Rows with more cells than the header must be reported, not taken for the header.
    if first.has_numbers and sum(cell[:1].isdigit() for cell in first.cells) < first.filled:
        above = next((row for row in rows if row.line == first.line - 1), None)
        if above and above.filled > 1 and not above.has_numbers and not _names_dates(first):
            return above
    for before, row in pairwise(rows):
        starts_block = not before.filled and row.line > first.line and could_be_header(row)
        if starts_block and not row.has_numbers and row.cells != first.cells:
            notes = [note for note in rows if first.line <= note.line < row.line]
            body = [later for later in rows if later.line > row.line and later.has_numbers]
            if len(body) > len(notes):
                return row
    return first


def _names_dates(row: _Row) -> bool:
    """Whether a row reads as a header with dates across."""
    return sum(bool(re.fullmatch(r"\d+\D+\d+\D+\d+", cell)) for cell in row.cells) > 2

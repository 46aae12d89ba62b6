"""Parse separated text. Every cell stays text, so that a code keeps its leading zeros."""

import csv
import io
import re

import numpy as np
import polars as pl

from epivane.arrays import Ints
from epivane.errors import InputError
from epivane.tables.dialect import SEPARATORS, Dialect, sniff
from epivane.tables.encoding import decode
from epivane.tables.table import Table, column_names

# Fifty years of daily dates across.
MAX_COLUMNS = 20_000


def read_delimited(data: bytes, name: str, encoding: str | None) -> Table:
    text = decode(data, name, encoding)
    utf8 = text.utf8
    if b"\r" in utf8:
        utf8 = utf8.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not utf8 or utf8.isspace():
        raise InputError(f"{name} is empty; give a file with a header and rows below it.")
    dialect = sniff(utf8, name)
    if len(dialect.header) > MAX_COLUMNS:
        raise InputError(f"{name} has over {MAX_COLUMNS:,} columns; keep those that you need.")
    frame, lines = _parse_quickly(utf8, dialect) or _parse_carefully(utf8, dialect, name)
    form = f"text in {text.encoding}, separated by {SEPARATORS[dialect.separator]}"
    if dialect.header_line > 1:
        form += f", header on line {dialect.header_line}"
    return Table(
        name,
        frame,
        lines,
        form,
        line_noun="line",
        decimal_mark="," if dialect.separator == ";" else ".",
        guessed_encoding=text.encoding if text.guessed else None,
    )


def _schema(dialect: Dialect) -> pl.Schema:
    return pl.Schema(dict.fromkeys(column_names(dialect.header), pl.String()))


def _parse_quickly(utf8: bytes, dialect: Dialect) -> tuple[pl.DataFrame, Ints] | None:
    """Parse with polars, or give None unless every line is one regular row."""
    padded_quotes = b'"' in utf8 and f'{dialect.separator} "'.encode() in utf8
    if dialect.separator == " " or padded_quotes:
        return None
    try:
        frame = pl.read_csv(
            utf8,
            has_header=False,
            skip_lines=dialect.header_line,
            separator=dialect.separator,
            schema=_schema(dialect),
        )
    except pl.exceptions.PolarsError:
        return None
    last_line = utf8.count(b"\n") + (not utf8.endswith(b"\n"))
    if frame.height != last_line - dialect.header_line:
        return None
    return frame, np.arange(dialect.header_line + 1, last_line + 1, dtype=np.int32)


def _parse_carefully(utf8: bytes, dialect: Dialect, name: str) -> tuple[pl.DataFrame, Ints]:
    """Parse row by row, which copes with loose quoting and can name the line at fault."""
    text, separator, width = utf8.decode(), dialect.separator, len(dialect.header)
    if separator != " ":
        text = re.sub(rf'" +(?=[{separator}\n])', '"', text)
    body = io.StringIO(text).readlines()[dialect.header_line :]
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    rows, lines = [], []
    line = dialect.header_line + 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells[width:]):
                raise InputError(
                    f"{name}, line {line}: {len(cells)} cells stand under a header of {width}; "
                    f"put quotes around any cell that holds {SEPARATORS[separator]}."
                )
            rows.append(cells[:width] + [""] * (width - len(cells)))
            lines.append(line)
            line = dialect.header_line + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quotation mark is not closed where its cell ends; "
            "close or remove it."
        ) from None
    return pl.DataFrame(rows, _schema(dialect), orient="row"), np.array(lines, dtype=np.int32)

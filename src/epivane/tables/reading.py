"""The one way in for every table."""

import hashlib
import os
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, TypeAlias

import polars as pl

from epivane.errors import InputError
from epivane.tables.delimited import read_delimited
from epivane.tables.sources import load, unpack
from epivane.tables.table import Table
from epivane.tables.typed import read_frame, read_parquet

if TYPE_CHECKING:
    from narwhals.typing import IntoFrame

TableSource: TypeAlias = "str | os.PathLike[str] | IntoFrame"

# Known by their first bytes, since a file's extension often lies.
_NOT_READ = (
    (rb"PK\x03\x04", "a workbook or a zip archive", "save or unpack the table as CSV"),
    (rb"\xd0\xcf\x11\xe0", "an Excel workbook", "save the sheet as CSV"),
    (rb"%PDF", "a PDF document", "get the table as CSV"),
    (rb"BZh\d|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!", "an archive", "unpack it first"),
    (rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{\]]|\{\s*["}])', "JSON", "save the table as CSV"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|\?xml)", "a web page or XML", "get the raw CSV"),
    (rb"version https://git-lfs", "a Git LFS pointer", "fetch the data with git lfs pull"),
)


def read_table(
    source: TableSource, *, encoding: str | None = None, sheet: str | None = None
) -> Table:
    """Read a path, an http(s) URL or a data frame. Empty rows are dropped; some row remains."""
    if isinstance(source, str | os.PathLike):
        name, data = load(os.fspath(source))
        with ThreadPoolExecutor(1) as background:
            digest = background.submit(hashlib.sha256, data)
            table = _parse(unpack(data, name), name, encoding)
        table = replace(table, sha256=digest.result().hexdigest())
    else:
        table = read_frame(source)
    if sheet is not None:
        raise InputError(f"{table.name} is not a workbook and has no sheets; leave out --sheet.")
    table = _trimmed(table)
    if table.frame.is_empty():
        raise InputError(f"{table.name} has no rows below its header; give a file with data in it.")
    return table


def _parse(data: bytes, name: str, encoding: str | None) -> Table:
    if data.startswith(b"PAR1"):
        return read_parquet(data, name)
    for signature, kind, remedy in _NOT_READ:
        if re.match(signature, data):
            raise InputError(f"{name} is {kind}, which epivane does not read; {remedy}.")
    return read_delimited(data, name, encoding)


def _trimmed(table: Table) -> Table:
    frame = table.frame
    # Few columns need it, and their distinct cells show which do.
    needs = frame.select(pl.col(pl.String).unique().str.contains(r"^\s|\s$|^$").any())
    if untidy := [need.name for need in needs if need.item()]:
        frame = frame.with_columns(
            frame[name].str.strip_chars().replace("", None) for name in untidy
        )
    table = replace(table, frame=frame)
    if frame.is_empty() or not all(cells.has_nulls() for cells in frame):
        return table
    return table.filter(frame.select(pl.any_horizontal(pl.all().is_not_null()))[:, 0].to_numpy())

"""Make a table of a grid of text cells that has its header somewhere in it."""

import numpy as np
import polars as pl

from epivane.tables.header import SAMPLE_ROWS, Row, find_header
from epivane.tables.table import Table


def first_rows(grid: pl.DataFrame) -> list[Row]:
    return [
        Row(line, [(cell or "").strip() for cell in cells])
        for line, cells in enumerate(grid.head(SAMPLE_ROWS).iter_rows(), start=1)
    ]


def table_in(grid: pl.DataFrame, name: str, form: str) -> Table:
    header = find_header(first_rows(grid), name)
    frame = grid.slice(header.line)
    frame.columns = header.names
    lines = np.arange(header.line + 1, grid.height + 1)
    return Table(name, frame, lines, form + header.describe("row"))

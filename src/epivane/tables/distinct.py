"""Find a text column's distinct cells quickly. Surveillance files repeat few of them, often."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import polars as pl

from epivane.arrays import Ints

# Below this many rows the plain way takes no time.
_LONG_COLUMN = 50_000
# Comparing neighbours is several times cheaper than hashing, and pays from runs of this length.
_SHORTEST_RUN = 8


def distinct(cells: pl.Series) -> pl.Series:
    starts = _run_starts(cells)
    return (cells if starts is None else cells.gather(starts)).unique()


def distinct_by_column(frame: pl.DataFrame) -> dict[str, pl.Series]:
    texts = [cells for cells in frame if cells.dtype == pl.String]
    if frame.height <= _LONG_COLUMN:
        return {cells.name: cells.unique() for cells in texts}
    # polars gives one column only one core.
    with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
        return {spellings.name: spellings for spellings in pool.map(distinct, texts)}


def factorise(cells: pl.Series) -> tuple[pl.Series, Ints]:
    """The distinct cells of a column without nulls, and each row's position among them."""
    if (starts := _run_starts(cells)) is not None:
        spellings, codes = factorise(cells.gather(starts))
        return spellings, np.repeat(codes, np.diff(starts, append=len(cells)))
    # The first rows usually hold every spelling, which saves a pass over the rest.
    spellings = cells.head(_LONG_COLUMN).unique()
    coded = cells.cast(pl.Enum(spellings), strict=False)
    if coded.has_nulls():
        spellings = cells.unique()
        coded = cells.cast(pl.Enum(spellings))
    return spellings, coded.to_physical().to_numpy()


def _run_starts(cells: pl.Series) -> Ints | None:
    """Where each run of equal cells starts, if the column is long and sorted into runs."""
    if len(cells) <= _LONG_COLUMN:
        return None
    if _changes(cells.head(_LONG_COLUMN)).sum() > _LONG_COLUMN / _SHORTEST_RUN:
        return None
    return np.concatenate([[0], _changes(cells).arg_true().to_numpy().astype(np.int64) + 1])


def _changes(cells: pl.Series) -> pl.Series:
    return cells.slice(1).ne_missing(cells.slice(0, len(cells) - 1))

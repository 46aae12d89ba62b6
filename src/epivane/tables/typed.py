"""Tables whose columns already have types: Parquet files and data frames."""

import hashlib
import io
from typing import Any

import numpy as np
import polars as pl

from epivane.errors import InputError
from epivane.tables.table import Table, column_names

_FRAME_NAME = "The data frame"


def read_parquet(data: bytes, name: str) -> Table:
    try:
        frame = _plain(pl.read_parquet(io.BytesIO(data)))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise InputError(f"{name} is a damaged or incomplete Parquet file; get it again.") from None
    return Table(name, frame, np.arange(1, frame.height + 1), "Parquet")


def read_frame(native: Any) -> Table:
    import narwhals as nw

    if nw.dependencies.is_pandas_series(native):
        native = native.to_frame("value" if native.name is None else native.name)
    if nw.dependencies.is_pandas_dataframe(native):
        frame, library = _from_pandas(native), "pandas"
    else:
        wrapped = nw.from_native(native, pass_through=True)
        if isinstance(wrapped, nw.LazyFrame):
            wrapped = wrapped.collect()
        if not isinstance(wrapped, nw.DataFrame):
            raise InputError(
                f"A {type(native).__name__} is not a table; "
                "give a path, a URL, or a pandas or polars data frame."
            )
        frame, library = wrapped.to_polars(), str(wrapped.implementation)
    frame = _plain(frame)
    digest = hashlib.sha256(frame.write_csv().encode()).hexdigest()
    return Table(_FRAME_NAME, frame, np.arange(1, frame.height + 1), f"{library} frame", digest)


def _from_pandas(native: Any) -> pl.DataFrame:
    """Convert column by column, which needs no pyarrow and accepts mixed objects."""
    index = native.index
    if any(index.names) or index.dtype.kind not in "iu":
        native = native.reset_index(allow_duplicates=True)
    names = column_names([str(label) for label in native.columns])
    return pl.DataFrame({name: _column(native.iloc[:, at]) for at, name in enumerate(names)})


def _column(cells: Any) -> pl.Series:
    if str(cells.dtype).startswith("period"):
        cells = cells.dt.end_time
    if getattr(cells.dtype, "tz", None) is not None:
        cells = cells.dt.tz_localize(None)
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind == "M":
        return pl.Series(cells.to_numpy().astype("datetime64[us]"))
    if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "iuf":
        return pl.Series(cells.to_numpy(), nan_to_null=True)
    return pl.Series(
        cells.astype("string").to_numpy(object, na_value=None).tolist(), dtype=pl.String
    )


def _plain(frame: pl.DataFrame) -> pl.DataFrame:
    """Keep the columns that hold text, numbers or dates."""
    columns = {}
    for name, cells in zip(column_names(frame.columns), frame, strict=True):
        if cells.dtype in (pl.Categorical, pl.Enum, pl.Boolean, pl.Null):
            columns[name] = cells.cast(pl.String)
        elif cells.dtype.is_numeric() or cells.dtype in (pl.String, pl.Date, pl.Datetime):
            columns[name] = cells
    return pl.DataFrame(columns)

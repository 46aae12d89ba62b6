"""Reads counts, or a quantile forecast of them, as a Demand."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from epivane.api.result import Result, recorded
from epivane.arrays import Floats, interpolated
from epivane.errors import InputError
from epivane.forecasting.scoring.reading import forecast_rows_in
from epivane.surveillance.calendar import DAYS_PER_WEEK
from epivane.surveillance.demand import Demand
from epivane.surveillance.findings import Finding, Kind
from epivane.surveillance.panel import Panel, Source
from epivane.surveillance.reading import ReadOptions
from epivane.surveillance.reading.listing import Names
from epivane.surveillance.reading.reader import open_tables, read_tables
from epivane.surveillance.reading.vocabulary import TOTAL_LABEL
from epivane.surveillance.repair import repair, total_regions
from epivane.tables import Table
from epivane.tables.table import quoted
from epivane.wording import counted, listed


def read_demand(source: Any, regions: Sequence[str], options: ReadOptions, wanted: str) -> Demand:
    """`source` may be a Panel or a forecast's result too. `wanted` is what it should count."""
    demand, measure = _read(source, regions, options)
    if measure not in {"cases", "admissions", "deaths", "recoveries"} - {wanted}:
        return demand
    seen = f"{demand.sources[0].name} is of {measure}, not {wanted}."
    mismatch = Finding(Kind.ASSUMED, seen, f"They are taken as {wanted} all the same.")
    return replace(demand, of_reading=(mismatch, *demand.of_reading))


def _read(source: Any, regions: Sequence[str], options: ReadOptions) -> tuple[Demand, str | None]:
    measure = None
    if isinstance(source, Result):
        # The forecaster is slow to load, and a file does not need it.
        from epivane.api.forecast import ForecastResult

        if isinstance(source, ForecastResult):
            source, measure = source.to_polars(), source._forecast.measure
    elif isinstance(source, str | PathLike) and Path(source).name == "forecast.csv":
        measure = recorded(Path(source).parent, "measure")
    if not isinstance(source, Panel):
        (table,) = open_tables([source], options)
        if table.find("quantile") or table.find("output_type_id"):
            return _forecast(table, regions, options), measure
        source = read_tables([table], options)
    return _counts(source, regions), source.measure.name


def _counts(panel: Panel, regions: Sequence[str]) -> Demand:
    name = panel.sources[0].name
    rows = _chosen(panel.locations, total_regions(panel).tolist(), regions, name)
    counts = interpolated(repair(panel).counts[rows])
    # Before a region's first report it had none; after its last, nothing is known.
    counts[np.isfinite(counts).cumsum(axis=1) == 0] = 0
    starts = panel.period.shift(panel.dates[0], np.arange(-1, len(panel.dates)))
    known = np.flatnonzero(np.isfinite(counts).all(axis=0))[-1] + 1
    lengths = np.diff(starts).astype(int)[:known]
    locations = tuple(panel.locations[row] for row in rows)
    return Demand(
        starts[0] + 1 + np.arange(lengths.sum()),
        locations,
        np.array([0.5]),
        _daily(counts[None, :, :known], lengths),
        panel.sources,
        panel.findings,
        _added_up(locations, regions, name),
    )


def _forecast(table: Table, regions: Sequence[str], options: ReadOptions) -> Demand:
    rows = forecast_rows_in(table, None, options.day_first)[0]
    rows = rows.with_columns(pl.col("location").fill_null("All"))
    for column in ("model", "as_of", "target"):
        if rows[column].n_unique() > 1:
            raise InputError(
                f"{table.name} holds forecasts with {rows[column].n_unique()} values of "
                f"'{column}'; "
                "give one forecast, such as the forecast.csv of epivane forecast."
            )
    names = rows["location"].unique().sort().to_list()
    locations = tuple(
        names[row]
        for row in _chosen(names, list(map(TOTAL_LABEL.make_up, names)), regions, table.name)
    )
    rows = rows.filter(pl.col("location").is_in(locations)).sort("quantile", "location", "date")
    levels, dates = (rows[column].unique().sort().to_numpy() for column in ("quantile", "date"))
    shape = len(levels), len(locations), len(dates)
    if (
        rows.height != np.prod(shape)
        or rows.select("quantile", "location", "date").is_duplicated().any()
    ):
        raise InputError(
            f"{table.name} lacks some dates or quantiles for a region; choose one with --region."
        )
    # A forecast of one period does not show its length; one that ends days after it is made is a
    # week.
    lead = 0 if rows["as_of"][0] is None else (rows["date"].min() - rows["as_of"][0]).days
    steps = np.diff(dates).astype(int)
    lengths = np.r_[steps[:1] if len(steps) else [DAYS_PER_WEEK if lead else 1], steps]
    source = Source(
        table.name, table.sha256, (("Format", table.form), ("Shape", "a forecast by quantiles"))
    )
    return Demand(
        dates[0] - lengths[0] + 1 + np.arange(lengths.sum()),
        locations,
        levels,
        _daily(rows["value"].to_numpy().reshape(shape).clip(0), lengths),
        (source,),
        (),
        _added_up(locations, regions, table.name),
    )


def _chosen(
    names: Sequence[str], is_total: list[bool], wanted: Sequence[str], file: str
) -> list[int]:
    if wanted:
        known = Names(names, f"a region of {file}")
        return sorted({known.require(name, "--region", remedy="correct it") for name in wanted})
    return [row for row, total in enumerate(is_total) if not total or all(is_total)]


def _added_up(locations: Sequence[str], wanted: Sequence[str], file: str) -> Finding | None:
    if wanted or len(locations) == 1:
        return None
    seen = (
        f"{file} has {counted(len(locations), 'region')}: "
        f"{listed(list(map(quoted, locations)), 3)}."
    )
    return Finding(Kind.ASSUMED, seen, "All are taken as the one city; --region chooses some.")


def _daily(values: Floats, lengths: Floats) -> Floats:
    return np.repeat(values / lengths, lengths.astype(int), axis=-1)

"""Forecasts as tables."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from epivane.arrays import Dates, Floats
from epivane.forecasting.result import Forecast
from epivane.models.levels import LEVELS, level_index

SUMMARY_LEVELS = {
    "median": 0.5,
    "lower_50": 0.25,
    "upper_50": 0.75,
    "lower_95": 0.025,
    "upper_95": 0.975,
}


def quantile_rows(
    as_of: date, dates: Dates, locations: Sequence[str], models: Sequence[str], quantiles: Floats
) -> pl.DataFrame:
    """The rows of forecast.csv, from quantiles of locations x dates x `LEVELS`."""
    region, step, level = np.indices((len(locations), len(dates), len(LEVELS))).reshape(3, -1)
    return pl.DataFrame(
        {
            "model": pl.Series(models, dtype=pl.String).gather(region),
            "as_of": np.full(len(region), np.datetime64(as_of)),
            "location": pl.Series(locations, dtype=pl.String).gather(region),
            "horizon": step + 1,
            "date": dates[step],
            "quantile": LEVELS[level],
            "value": quantiles.reshape(-1),
        }
    )


def forecast_frame(forecast: Forecast) -> pl.DataFrame:
    regions = [region for region in forecast.regions if region.model]
    return quantile_rows(
        forecast.as_of,
        forecast.dates,
        [region.location for region in regions],
        [str(region.model) for region in regions],
        np.array([region.quantiles for region in regions], dtype=float),
    )


def summary_frame(forecast: Forecast) -> pl.DataFrame:
    """A row per location and date, for people: the median and the 50% and 95% bounds."""
    rows = forecast_frame(forecast)
    values = rows["value"].to_numpy().reshape(-1, len(LEVELS))
    names = {region.location: region.place.name for region in forecast.regions}
    named = pl.col("location").replace_strict(names, return_dtype=pl.String).alias("location_name")
    return rows.gather_every(len(LEVELS)).select(
        "location",
        *([named] if any(names.values()) else []),
        "date",
        "horizon",
        *(pl.Series(name, values[:, level_index(q)]) for name, q in SUMMARY_LEVELS.items()),
        "model",
        "as_of",
    )


def counts_frame(locations: Sequence[str], dates: Dates, counts: Floats) -> pl.DataFrame:
    """`location,date,value` for every cell of regions x periods; a gap is null."""
    region, period = np.indices(counts.shape).reshape(2, -1)
    return pl.DataFrame(
        {
            "location": pl.Series(locations, dtype=pl.String).gather(region),
            "date": dates[period],
            "value": pl.Series(counts.reshape(-1), nan_to_null=True),
        }
    )

"""One forecast, from a Panel to its result."""

from collections.abc import Callable

import numpy as np
import polars as pl
from threadpoolctl import threadpool_limits

from epivane.arrays import Dates, Floats
from epivane.errors import InputError
from epivane.forecasting.executors import Executor, InProcess
from epivane.forecasting.frames import forecast_frame
from epivane.forecasting.outlook import outlook_for
from epivane.forecasting.predict import STALEST_DAYS, Prediction, predict
from epivane.forecasting.request import Request, Schedule, chosen_locations, schedule_for
from epivane.forecasting.result import Forecast, RegionForecast
from epivane.models import catalogue
from epivane.models.history import History
from epivane.surveillance.aggregate import weekly_totals
from epivane.surveillance.calendar import to_date
from epivane.surveillance.panel import Panel
from epivane.surveillance.repair import findings_of

Progress = Callable[[str, float], None]
"""Told what is being done, and what share of the work is finished."""


def forecast_rows(whole: Panel, request: Request) -> pl.DataFrame:
    """Only the rows of forecast.csv, computed in this process: one origin of a backtest."""
    return forecast_frame(run_forecast(whole, request, lambda *_: None, InProcess()))


def run_forecast(
    whole: Panel, request: Request, progress: Progress, executor: Executor
) -> Forecast:
    as_of = request.as_of or whole.default_as_of
    shown = chosen_locations(whole, request.regions)
    panel = whole.known_on(as_of)
    if (as_of - to_date(panel.dates[-1])).days > STALEST_DAYS:
        raise InputError(
            f"{panel.label} ends on {panel.dates[-1]}, too long before {as_of} to forecast from; "
            "give an earlier --as-of, or leave it out."
        )
    schedule = schedule_for(panel, request, as_of)
    progress("Checking the counts", 0.0)
    history = History.of(panel)
    progress("Fitting the models", 0.1)
    with threadpool_limits(1):
        model = catalogue.fit(request.model, history, request.seed)
        progress("Forecasting", 0.9)
        windows = [*schedule.windows, schedule.outlook]
        prediction = predict(request.model, model, history, windows, request.seed)

    history_dates, reported, repaired = _shown_history(panel, history, schedule)
    rows = {location: row for row, location in enumerate(panel.locations)}
    regions = tuple(
        _region(panel, history, prediction, rows[location], reported, repaired)
        if location in rows
        else _unknown_region(whole, location, len(history_dates))
        for location in shown
    )
    used = [request.model, *getattr(model, "members", ()), *(r.model for r in regions if r.model)]
    locations = {None, *shown}
    return Forecast(
        as_of=as_of,
        period=schedule.period,
        measure=panel.measure.name,
        model=request.model,
        method=tuple((name, catalogue.DESCRIPTIONS[name]) for name in dict.fromkeys(used)),
        history_dates=history_dates,
        dates=schedule.dates,
        outlook_dates=schedule.outlook_dates,
        regions=regions,
        findings=tuple(f for f in findings_of(panel, history.repaired) if f.location in locations),
        sources=panel.sources,
        seed=request.seed,
    )


def _shown_history(
    panel: Panel, history: History, schedule: Schedule
) -> tuple[Dates, Floats, Floats]:
    if schedule.period is panel.period:
        return panel.dates, panel.counts, history.repaired.counts
    ending = to_date(schedule.dates[0]).weekday()
    dates, reported = weekly_totals(panel.dates, history.reported, ending)
    return dates, reported, weekly_totals(panel.dates, history.repaired.counts, ending)[1]


def _region(
    panel: Panel,
    history: History,
    prediction: Prediction,
    row: int,
    reported: Floats,
    repaired: Floats,
) -> RegionForecast:
    model, quantiles = prediction.models[row], prediction.quantiles[row]
    return RegionForecast(
        location=panel.locations[row],
        place=panel.places[row],
        is_total=bool(history.is_total[row]),
        reported=reported[row],
        repaired=repaired[row],
        model=model,
        note=prediction.notes[row],
        quantiles=quantiles[:-1] if model else None,
        outlook=outlook_for(history, row, quantiles[-1]) if model else None,
    )


def _unknown_region(panel: Panel, location: str, periods: int) -> RegionForecast:
    nothing = np.full(periods, np.nan)
    place = panel.places[panel.locations.index(location)]
    note = "It has no counts before the day of the forecast."
    return RegionForecast(location, place, False, nothing, nothing, None, note, None, None)

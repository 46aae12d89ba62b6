"""One forecast, from a Panel to its result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from epivane.errors import InputError
from epivane.forecasting.assembly import assemble
from epivane.forecasting.executors import Executor, InProcess
from epivane.forecasting.frames import forecast_frame
from epivane.forecasting.predict import STALEST_DAYS, Prediction, predict
from epivane.forecasting.request import Request, Schedule, chosen_locations, schedule_for
from epivane.forecasting.result import Forecast, TrackRecord
from epivane.forecasting.track_record import track_record
from epivane.models.catalogue import REGION_BY_REGION
from epivane.models.fitting import fit
from epivane.models.history import History
from epivane.surveillance.calendar import to_date
from epivane.surveillance.panel import Panel

Progress = Callable[[str, float], None]
"""Told what is being done, and what share of the work is finished."""

# Fixed, so that the number of workers cannot change a result.
_REGIONS_PER_BLOCK = 500
# With fewer region-weeks than this, the work takes less time than starting a worker.
_WORTH_SHARING = 3_000


@dataclass(frozen=True, eq=False)
class _Work:
    """What every task needs."""

    whole: Panel
    request: Request
    history: History
    schedule: Schedule


_Step = slice | None
"""A block of regions to forecast, or None for the track record."""


def forecast_rows(whole: Panel, request: Request) -> pl.DataFrame:
    """Only the rows of forecast.csv, computed in this process: one origin of a backtest."""
    return forecast_frame(run_forecast(whole, request, lambda *_: None, InProcess()))


def run_forecast(
    whole: Panel, request: Request, progress: Progress, executor: Executor, replay: bool = False
) -> Forecast:
    """With `replay`, also find how the method has done lately. That changes no forecast."""
    as_of = request.as_of or whole.default_as_of
    shown = chosen_locations(whole, request.regions)
    panel = _fresh(whole.known_on(as_of), as_of)
    schedule = schedule_for(panel, request, as_of)
    progress("Checking the counts", 0.05)
    work = _Work(whole, replace(request, as_of=as_of), History.of(panel), schedule)

    regions = len(panel.locations)
    size = _REGIONS_PER_BLOCK if request.model in REGION_BY_REGION else regions
    steps: list[_Step] = [slice(start, start + size) for start in range(0, regions, size)]
    steps += [None] * replay
    is_small = panel.counts.size < _WORTH_SHARING * panel.period.per_week
    tasks = [steps] if is_small else [[step] for step in steps]
    progress("Forecasting", 0.15)
    answers: list[Prediction | TrackRecord | None] = []
    for answer in executor.map(_perform, work, tasks):
        answers += answer
        replaying = replay and len(answers) >= len(steps) - 1
        doing = "Replaying past weeks" if replaying else "Forecasting"
        progress(doing, 0.15 + 0.75 * len(answers) / len(steps))

    prediction = Prediction.joined([answer for answer in answers if isinstance(answer, Prediction)])
    forecast = assemble(whole, panel, shown, work.request, work.history, schedule, prediction)
    last = answers[-1]
    return replace(forecast, track_record=last if isinstance(last, TrackRecord) else None)


def _fresh(panel: Panel, as_of: date) -> Panel:
    if (as_of - to_date(panel.dates[-1])).days > STALEST_DAYS:
        raise InputError(
            f"{panel.label} ends on {panel.dates[-1]}, too long before {as_of} to forecast from; "
            "give an earlier --as-of, or leave it out."
        )
    return panel


def _perform(work: _Work, steps: list[_Step]) -> list[Prediction | TrackRecord | None]:
    return [
        track_record(work.whole, work.request) if step is None else _predict_block(work, step)
        for step in steps
    ]


def _predict_block(work: _Work, block: slice) -> Prediction:
    history, seed = work.history.of_regions(block), work.request.seed
    windows = [*work.schedule.windows, work.schedule.outlook]
    return predict(fit(work.request.model, history, seed), history, windows, seed)

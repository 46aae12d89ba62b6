"""One forecast, from a Panel to its result."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import polars as pl

from epivane.arrays import Ints
from epivane.forecasting.assembly import assemble
from epivane.forecasting.executors import Executor
from epivane.forecasting.frames import quantile_rows
from epivane.forecasting.predict import Prediction, predict
from epivane.forecasting.request import Request
from epivane.forecasting.result import Forecast, TrackRecord
from epivane.forecasting.track_record import track_record
from epivane.forecasting.work import Work
from epivane.models.catalogue import REGION_BY_REGION, SLOW
from epivane.models.fitting import fit
from epivane.surveillance.panel import Panel

Progress = Callable[[str, float], None]
"""Told what is being done, and what share of the work is finished."""

# Fixed, so that the number of workers cannot change a result.
_REGIONS_PER_BLOCK = 500
_SEARCHES_PER_BLOCK = 4
# With fewer region-weeks than this, the work takes less time than starting a worker.
_WORTH_SHARING = 3_000

_Step = Ints | None
"""A block of regions to forecast, or None for the track record."""


def prediction_of(work: Work) -> Prediction:
    """Computed in this process."""
    return _joined(work, [_predict_block(work, block) for block in _blocks(work)])


def forecast_rows(whole: Panel, request: Request) -> pl.DataFrame:
    """Only the rows of forecast.csv, computed in this process: one origin of a backtest."""
    work = Work.of(whole, request)
    prediction = prediction_of(work)
    rows = [row for row in work.shown_rows if prediction.models[row]]
    return quantile_rows(
        work.as_of,
        work.schedule.dates,
        [work.panel.locations[row] for row in rows],
        [str(prediction.models[row]) for row in rows],
        prediction.quantiles[rows, : len(work.schedule.dates)],
    )


def run_forecast(
    whole: Panel, request: Request, progress: Progress, executor: Executor, replay: bool = False
) -> Forecast:
    """With `replay`, also find how the method has done lately. That changes no forecast."""
    request.check_suits([request.model])
    progress("Checking the counts", 0.05)
    work = Work.of(whole, request)
    blocks = _blocks(work)
    # The replay is one long task, which among many short ones has to start first.
    steps: list[_Step] = [*blocks, None] if len(blocks) == 1 else [None, *blocks]
    steps = [step for step in steps if replay or step is not None]
    is_small = work.panel.counts.size < _WORTH_SHARING * work.panel.period.per_week
    if request.model in SLOW:
        is_small = len(blocks) < 2
    tasks = [steps] if is_small else [[step] for step in steps]
    progress("Forecasting", 0.15)
    answers: list[Prediction | TrackRecord | None] = []
    for answer in executor.map(_perform, work, tasks):
        answers += answer
        is_next_replay = len(answers) == len(steps) - 1 and steps[-1] is None
        doing = "Replaying past weeks" if is_next_replay else "Forecasting"
        progress(doing, 0.15 + 0.75 * len(answers) / len(steps))

    forecast = assemble(work, _joined(work, [a for a in answers if isinstance(a, Prediction)]))
    record = next((answer for answer in answers if isinstance(answer, TrackRecord)), None)
    return replace(forecast, track_record=record)


def _blocks(work: Work) -> list[Ints]:
    if work.request.model not in REGION_BY_REGION:
        return [np.arange(len(work.panel.locations))]
    size = _SEARCHES_PER_BLOCK if work.request.model in SLOW else _REGIONS_PER_BLOCK
    return [work.shown_rows[start : start + size] for start in range(0, len(work.shown_rows), size)]


def _joined(work: Work, blocks: list[Prediction]) -> Prediction:
    shape = len(work.panel.locations), len(work.schedule.all_windows)
    return Prediction.joined(list(zip(_blocks(work), blocks, strict=True)), shape)


def _perform(work: Work, steps: list[_Step]) -> list[Prediction | TrackRecord | None]:
    return [
        track_record(work.whole, work.request) if step is None else _predict_block(work, step)
        for step in steps
    ]


def _predict_block(work: Work, block: Ints) -> Prediction:
    request, is_all = work.request, len(block) == len(work.panel.locations)
    history = work.history if is_all else work.history.of_regions(block)
    given = {position: own for position, row in enumerate(block) if (own := work.given[row])}
    fitted = fit(
        request.model,
        history,
        request.seed,
        tuning=request.tuning,
        given=given,
        precedents=work.precedents,
    )
    return predict(fitted, history, work.schedule.all_windows, request.seed)

"""`epivane.forecast` and its result."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, replace
from datetime import date
from functools import partial
from typing import Any

import polars as pl

from epivane.api.arguments import as_date, as_names
from epivane.api.read import as_panel
from epivane.api.result import Result, counts_csv, run_json
from epivane.forecasting.executors import open_executor
from epivane.forecasting.frames import SUMMARY_LEVELS, forecast_frame, summary_frame
from epivane.forecasting.request import Request
from epivane.forecasting.result import Forecast, TrackRecord
from epivane.forecasting.run import run_forecast
from epivane.forecasting.track_record import track_record
from epivane.report import forecast_page, headlines


class ForecastResult(Result):
    """Quantile forecasts for every region. Get one from `epivane.forecast`."""

    def __init__(
        self,
        forecast: Forecast,
        options: dict[str, Any],
        replay: Callable[[], TrackRecord | None] | None = None,
    ) -> None:
        self._forecast = forecast
        # The track record costs more than the forecast, so it waits until a page is wanted.
        self._replay = replay
        self._options = options | {"as_of": forecast.as_of, "horizon": len(forecast.dates)}

    def to_polars(self) -> pl.DataFrame:
        """The rows of forecast.csv: `model, as_of, location, horizon, date, quantile, value`."""
        return forecast_frame(self._forecast)

    def summary(self) -> pl.DataFrame:
        """The rows of summary.csv: the median and the 50% and 95% bounds."""
        return summary_frame(self._forecast)

    @property
    def findings(self) -> tuple[str, ...]:
        """What was noticed in the data and what was done about it, in sentences."""
        return tuple(map(str, self._forecast.findings))

    def __repr__(self) -> str:
        return "\n".join(headlines(self._forecast))

    def _page(self) -> str:
        if self._replay is not None:
            self._forecast, self._replay = (
                replace(self._forecast, track_record=self._replay()),
                None,
            )
        return forecast_page(self._forecast)

    def _files(self) -> dict[str, bytes]:
        forecast = self._forecast
        return {
            "forecast.csv": counts_csv(self.to_polars(), "value"),
            "summary.csv": counts_csv(self.summary(), *SUMMARY_LEVELS, for_spreadsheet=True),
            "run.json": run_json(
                self._options,
                forecast.seed,
                forecast.sources,
                forecast.findings,
                measure=forecast.measure,
                period=forecast.period,
                regions={r.location: {"model": r.model, "note": r.note} for r in forecast.regions},
            ),
        }


def forecast(
    panel: Any,
    horizon: int | None = None,
    *,
    model: str = "auto",
    as_of: date | str | None = None,
    regions: Iterable[str] | str | None = None,
    weekly: bool = False,
    week_ending: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> ForecastResult:
    """Forecast every region.

    Args:
        panel: From `epivane.read`, or anything that it reads with no options.
        horizon: Periods ahead; by default 14 days, 4 weeks or 3 months.
        model: One of the models in docs/models.md.
        as_of: The day the forecast is made. Only what was known before it is used, and horizon 1
            is the period that contains it. By default, the day after the last date.
        regions: Limits what is forecast, not what the models learn from.
        weekly: Forecast weekly totals from daily counts.
        week_ending: The weekday on which those weeks end; by default "saturday".
        seed: The same input, options and seed give the same result.
        jobs: How many processes to use; by default one a core. It changes no result.
        scheduler: The address of a Dask scheduler, to run on its workers instead.

    Raises:
        InputError: An argument does not fit the data. The message names the remedy.
    """
    request = Request(
        as_of=as_date(as_of, "as_of"),
        horizon=horizon,
        model=model,
        regions=as_names(regions),
        weekly=weekly,
        week_ending=week_ending and week_ending.lower(),
        seed=seed,
    )
    counts = as_panel(panel, request.as_of)
    with open_executor(jobs, scheduler) as executor:
        result = run_forecast(counts, request, lambda *_: None, executor)
    return ForecastResult(result, asdict(request), partial(track_record, counts, request))

"""One exploration, from a Panel to its result."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from epivane.arrays import Floats
from epivane.errors import InputError
from epivane.forecasting.executors import Executor, InProcess
from epivane.forecasting.request import Request, chosen_locations
from epivane.forecasting.run import Progress
from epivane.models.history import History
from epivane.models.waves import Wave, find_waves
from epivane.situation.drivers import Drivers, drivers_of
from epivane.situation.seasons import (
    SeasonalShares,
    WeekdayProfile,
    seasonal_shares,
    weekday_profile,
)
from epivane.surveillance.calendar import Period, to_date
from epivane.surveillance.findings import Finding, concerning
from epivane.surveillance.panel import Panel, Place
from epivane.surveillance.repair import findings_of

# Fewer regions with covariates than this take less time than starting a worker.
_WORTH_SHARING = 20


@dataclass(frozen=True, eq=False)
class RegionExploration:
    location: str
    place: Place
    is_total: bool
    counts: Floats
    """After repair."""
    level: Floats
    """The smooth curve in which the waves were found."""
    waves: tuple[Wave, ...]
    seasons: SeasonalShares
    weekdays: WeekdayProfile | None
    has_covariates: bool
    drivers: Drivers | None
    explained_row: int | None
    """The row of `drivers` for the chosen date; None if it has none."""


@dataclass(frozen=True, eq=False)
class Exploration:
    panel: Panel
    as_of: date
    day: date | None
    """The date whose growth is explained; by default each region's latest."""
    regions: tuple[RegionExploration, ...]
    findings: tuple[Finding, ...]
    seed: int


@dataclass(frozen=True, eq=False)
class _Shared:
    panel: Panel
    history: History
    day: date | None
    seed: int


def run_exploration(
    whole: Panel, request: Request, day: date | None, progress: Progress, executor: Executor
) -> Exploration:
    """Of `request`, only the as-of date, the regions and the seed count."""
    as_of = request.as_of or whole.default_as_of
    panel = whole.known_on(as_of)
    shown = set(chosen_locations(panel, request.regions))
    _check_day(panel, day)
    shared = _Shared(panel, History.of(panel), day, request.seed)
    rows = [row for row, location in enumerate(panel.locations) if location in shown]
    if not panel.covariates or len(rows) < _WORTH_SHARING:
        executor = InProcess()
    regions = []
    for region in executor.map(_explore, shared, rows):
        regions.append(region)
        progress("Exploring", 0.1 + 0.8 * len(regions) / len(rows))
    findings = concerning(findings_of(panel, shared.history.repaired), shown)
    return Exploration(panel, as_of, day, tuple(regions), findings, request.seed)


def _check_day(panel: Panel, day: date | None) -> None:
    if day and not panel.covariates:
        raise InputError("--date chooses the day that covariates explain; add --covariates.")
    if day and not to_date(panel.dates[0]) <= day <= to_date(panel.dates[-1]):
        raise InputError(
            f"--date {day} is outside the counts; give {panel.dates[0]} to {panel.dates[-1]}."
        )


def _explore(shared: _Shared, row: int) -> RegionExploration:
    panel, history = shared.panel, shared.history
    cases, period = history.repaired.counts[row] / history.unit, panel.period
    # Seasons are a matter of when reports arrive, which repair would smooth away.
    arrivals = history.repaired.arrivals[row]
    level, waves = find_waves(cases, period)
    covariates = [(c, own) for c in panel.covariates if (own := c.of_region(row)) is not None]
    drivers = drivers_of(panel.dates, cases, period, covariates, shared.seed)
    return RegionExploration(
        location=panel.locations[row],
        place=panel.places[row],
        is_total=bool(history.is_total[row]),
        counts=history.repaired.counts[row],
        level=level * history.unit,
        waves=tuple(waves),
        seasons=seasonal_shares(arrivals, period),
        weekdays=weekday_profile(panel.dates, arrivals) if period is Period.DAY else None,
        has_covariates=bool(covariates),
        drivers=drivers,
        explained_row=_explained_row(drivers, panel, shared.day) if drivers else None,
    )


def _explained_row(drivers: Drivers, panel: Panel, day: date | None) -> int | None:
    if day is None:
        return len(drivers.dates) - 1
    end = panel.dates[np.searchsorted(panel.dates, np.datetime64(day))]
    return next(iter(np.flatnonzero(drivers.dates == end).tolist()), None)

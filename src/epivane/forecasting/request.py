"""What is asked of a forecast, and the periods that this comes to."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from epivane.arrays import Dates
from epivane.errors import InputError
from epivane.models.catalogue import DESCRIPTIONS
from epivane.models.protocol import Window
from epivane.surveillance.calendar import DAYS_PER_WEEK, SATURDAY, WEEKDAYS, Period, to_date
from epivane.surveillance.panel import Panel
from epivane.wording import choices

DEFAULT_HORIZON = {Period.DAY: 14, Period.WEEK: 4, Period.MONTH: 3}
LONGEST_HORIZON_DAYS = 366


@dataclass(frozen=True)
class Request:
    as_of: date | None = None
    horizon: int | None = None
    model: str = "auto"
    regions: tuple[str, ...] = ()
    weekly: bool = False
    week_ending: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.model not in DESCRIPTIONS:
            raise InputError(
                f"There is no model '{self.model}'. {choices(self.model, DESCRIPTIONS)}"
            )
        if self.week_ending is not None and self.week_ending not in WEEKDAYS:
            advice = choices(self.week_ending, WEEKDAYS)
            raise InputError(f"--week-ending '{self.week_ending}' is not a weekday. {advice}")
        if self.seed < 0:
            raise InputError(f"--seed {self.seed} is negative; give 0 or more.")


@dataclass(frozen=True, eq=False)
class Schedule:
    """The periods to forecast."""

    period: Period
    dates: Dates
    windows: list[Window]
    outlook: Window
    """The first whole week, or for daily forecasts the first 7 days."""
    outlook_dates: tuple[date, date]


def output_period(panel: Panel, request: Request) -> Period:
    if panel.period is Period.DAY:
        if request.week_ending is not None and not request.weekly:
            raise InputError("--week-ending only applies to weekly totals; add --weekly.")
        return Period.WEEK if request.weekly else Period.DAY
    if panel.period is Period.MONTH:
        if request.weekly or request.week_ending:
            raise InputError(
                f"{panel.label} is monthly, and months cannot be cut into weeks; "
                "leave out --weekly and --week-ending."
            )
        return panel.period
    ending = WEEKDAYS[to_date(panel.dates[-1]).weekday()]
    if request.week_ending not in (None, ending):
        raise InputError(
            f"{panel.label} has weeks that end on {ending.title()}, which cannot be cut anew; "
            "leave out --week-ending."
        )
    return panel.period


def schedule_for(panel: Panel, request: Request, as_of: date) -> Schedule:
    """`panel` ends before `as_of`. Horizon 1 is the period that contains `as_of`."""
    period = output_period(panel, request)
    horizon = DEFAULT_HORIZON[period] if request.horizon is None else request.horizon
    longest = int(LONGEST_HORIZON_DAYS // period.days)
    if not 1 <= horizon <= longest:
        raise InputError(f"--horizon {horizon} is out of range; give 1 to {longest} {period}s.")
    end = panel.dates[-1]
    length = 1
    if period is not panel.period:
        ending = SATURDAY if request.week_ending is None else WEEKDAYS.index(request.week_ending)
        as_of += timedelta(days=(ending - as_of.weekday()) % DAYS_PER_WEEK)
        length = DAYS_PER_WEEK
    lasts = panel.period.steps_to(end, np.datetime64(as_of)) + length * np.arange(horizon)
    windows = [Window(last - length + 1, last) for last in lasts.tolist()]
    outlook = Window(windows[0].first, windows[0].first + panel.period.per_week - 1)
    before, last_day = panel.period.shift(end, np.array([outlook.first - 1, outlook.last]))
    outlook_dates = to_date(before) + timedelta(days=1), to_date(last_day)
    return Schedule(period, panel.period.shift(end, lasts), windows, outlook, outlook_dates)


def chosen_locations(panel: Panel, wanted: tuple[str, ...]) -> tuple[str, ...]:
    """Match --region by exact spelling first, then by display name or in any letter case."""
    if not wanted:
        return panel.locations
    names = {p.name: loc for p, loc in zip(panel.places, panel.locations, strict=True) if p.name}
    names |= {location: location for location in panel.locations}
    folded = {name.casefold(): location for name, location in names.items()}
    chosen = set()
    for name in wanted:
        location = names.get(name) or folded.get(name.strip().casefold())
        if location is None:
            raise InputError(f"{panel.label} has no region '{name}'. {choices(name, names)}")
        chosen.add(location)
    return tuple(location for location in panel.locations if location in chosen)

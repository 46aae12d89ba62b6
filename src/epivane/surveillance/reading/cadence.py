"""Find the regular calendar on which the rows lie."""

from dataclasses import dataclass

import numpy as np

from epivane.arrays import Dates, Ints
from epivane.errors import InputError
from epivane.surveillance.calendar import DAYS_PER_WEEK, SATURDAY, WEEKDAYS, Period, weekdays
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.shapes import Rows

# Longer than any surveillance series, and short enough that a mistyped year allocates little.
MAX_YEARS = 150
# A lone last date this far from the others has the wrong year, and would move the whole forecast.
_STRAY_DAYS = 300
_SHORTEST_MONTH, _LONGEST_MONTH = 28, 31
# Daily rows with omitted zeros are seldom a week apart; weekly rows nearly always are.
_WEEKLY_SHARE = 0.6
_FEWEST_STEPS = 3


@dataclass(frozen=True, eq=False)
class Cadence:
    period: Period
    dates: Dates
    positions: Ints
    """Each row's position in `dates`."""


def find_cadence(rows: Rows, series: Ints, notes: Notes) -> Cadence:
    numbers = rows.days.view(np.int64)
    first, last = rows.days[numbers.argmin()], rows.days[numbers.argmax()]
    offsets = numbers - numbers.min()
    if offsets.max() > MAX_YEARS * 366:
        stray = int(np.abs(offsets - np.median(offsets)).argmax())
        raise _stray_date(rows, stray, f"makes the table span over {MAX_YEARS} years")
    steps = np.diff(np.flatnonzero(np.bincount(offsets)))
    if len(steps) >= _FEWEST_STEPS:
        if steps[-1] > _STRAY_DAYS > steps[:-1].max():
            raise _stray_date(rows, int(offsets.argmax()), f"is {steps[-1]} days after the rest")
        _check_spacing(rows, steps, notes)
    if not (steps % DAYS_PER_WEEK).any() and (len(steps) or rows.ends_weeks):
        period, offsets = Period.WEEK, offsets // DAYS_PER_WEEK
        _describe_weeks(rows, last, notes)
    else:
        period = Period.DAY
        _refuse_uneven_weeks(rows, series, offsets)
        notes.say("Period", "daily")
    return Cadence(period, period.shift(first, np.arange(offsets.max() + 1)), offsets)


def _stray_date(rows: Rows, row: int, trouble: str) -> InputError:
    return InputError(f"{rows.table.place(row)}: {rows.days[row]} {trouble}; correct its year.")


def _check_spacing(rows: Rows, steps: Ints, notes: Notes) -> None:
    """Refuse longer periods, and point out dates that are only far apart."""
    if steps.min() <= DAYS_PER_WEEK + 1:
        return
    name = rows.table.name
    monthly = _SHORTEST_MONTH <= np.median(steps) <= _LONGEST_MONTH
    if monthly or steps.min() == steps.max():
        spacing = "is monthly" if monthly else f"has a date every {steps[0]} days"
        raise InputError(
            f"{name} {spacing}, and only daily and weekly counts are read; "
            "give those, or check --day-first and --month-first."
        )
    notes.assumed(
        f"The dates in {name} are {steps.min()} or more days apart.",
        "The time between them is read as gaps, not as part of any count.",
    )


def _refuse_uneven_weeks(rows: Rows, series: Ints, offsets: Ints) -> None:
    """Weekly counts on changing weekdays must not pass for daily counts with gaps."""
    span = int(offsets.max()) + 1
    if rows.versions is None and len(offsets) > (int(series.max()) + 1) * span / 2:
        return
    # The stride keeps the step from one series to the next away from seven days.
    stride = np.int64(span + 2 * DAYS_PER_WEEK)
    steps = np.diff(np.sort(series * stride + offsets))
    steps = steps[(steps > 0) & (steps < span)]
    weekly = len(steps) >= _FEWEST_STEPS and np.mean(steps == DAYS_PER_WEEK) >= _WEEKLY_SHARE
    if weekly or rows.ends_weeks:
        days = weekdays(rows.days)
        usual = np.bincount(days).argmax()
        row = int((days != usual).argmax())
        raise InputError(
            f"{rows.table.place(row)}: {rows.days[row]} is a {WEEKDAYS[days[row]].title()}, but "
            f"the other weeks fall on {WEEKDAYS[usual].title()}s; date all weeks by one weekday."
        )


def _describe_weeks(rows: Rows, last: np.datetime64, notes: Notes) -> None:
    weekday = int(weekdays(np.array([last]))[0])
    name = WEEKDAYS[weekday].title()
    notes.say("Period", f"weekly, each week ending on {name}")
    if rows.ends_weeks:
        return
    notes.say("Period", "each date is taken as its week's last day")
    if weekday < SATURDAY:
        notes.assumed(
            f"The weekly dates in {rows.table.name} are {name}s, which may start or end a week.",
            "Each is taken as its week's last day; if it is the first, name the column week_start.",
        )

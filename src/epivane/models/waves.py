"""Splits a series into waves, for every method that needs one."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from epivane.arrays import Floats, interpolated, lagged, trailing_mean
from epivane.surveillance.calendar import Period

# A turn counts once the level has moved this many times, and by this many standard deviations of
# a week's count noise.
_TURN_FACTOR = 1.5
_TURN_SCORE = 5
_SMOOTHING_WEEKS = 0.75
_TOP = 0.9
_HIGHEST_ORDER = 8


@dataclass(frozen=True)
class Wave:
    """Positions in the series."""

    start: int
    """The trough before it, or the first known period."""
    peak: int
    """The highest point so far."""
    end: int
    """The next wave's start, or the last known period."""
    has_peaked: bool
    """Counts have since fallen clearly."""


def smoothed(counts: Floats, period: Period) -> Floats:
    """The level of one series, without weekdays or much noise; NaN outside its known span."""
    level = np.full(len(counts), np.nan)
    known = np.flatnonzero(np.isfinite(counts))
    if not len(known):
        return level
    span, week = slice(known[0], known[-1] + 1), period.per_week
    logs = np.log1p(trailing_mean(interpolated(counts[span]), week).clip(0))
    if len(logs) > week:
        logs[: week - 1] = np.nan
        logs = lagged(logs, -(week // 2))
    # Local lines, unlike local means, do not flatten the two ends.
    reach = min(math.ceil(3 * _SMOOTHING_WEEKS * week), len(logs) - 1)
    steps = np.arange(-reach, reach + 1)
    kernel = np.exp(-0.5 * (steps / (_SMOOTHING_WEEKS * week)) ** 2)

    def moment(values: Floats, power: int) -> Floats:
        return np.correlate(np.pad(values, reach), kernel * steps**power, "valid").astype(float)

    weight, lever, inertia = (moment(np.isfinite(logs) * 1.0, power) for power in range(3))
    total, tilt = (moment(np.nan_to_num(logs), power) for power in range(2))
    inertia += 1e-3
    level[span] = np.expm1((inertia * total - lever * tilt) / (inertia * weight - lever**2))
    return level.clip(0)


def find_waves(level: Floats, period: Period) -> list[Wave]:
    """`level` is `smoothed` cases. A series that never clearly rises or falls has no wave."""
    known = np.flatnonzero(np.isfinite(level)).tolist()
    if not known:
        return []
    weekly = (level * period.per_week).tolist()

    def clearly_above(high: int, low: int) -> bool:
        # Twice the square root of a Poisson count has a standard deviation of 1.
        score = 2 * (math.sqrt(weekly[high]) - math.sqrt(weekly[low]))
        return weekly[high] > _TURN_FACTOR * weekly[low] and score > _TURN_SCORE

    starts: list[int] = []
    low = high = known[0]
    rising: bool | None = None
    for now in known:
        low = now if weekly[now] <= weekly[low] else low
        high = now if weekly[now] > weekly[high] else high
        if rising is not True and clearly_above(now, low):
            starts.append(low)
            rising, high = True, now
        elif rising is not False and clearly_above(high, now):
            starts = starts or [known[0]]
            rising, low = False, now
    return [
        Wave(
            start, start + int(level[start : end + 1].argmax()), end, end < known[-1] or not rising
        )
        for start, end in pairwise([*starts, known[-1]])
    ]


def cycle_of(wave: Wave, level: Floats, period: Period) -> tuple[float, int]:
    """The period in days, and the Fourier order, of a cycle that rises as this wave did.

    Trough to peak is half a cycle. The bump cos(pi t / P)^(2n) is a Fourier series of order n, so
    n follows from the time t that the wave takes over the last tenth of its rise.
    """
    rise = level[wave.start : wave.peak + 1]
    top = rise[0] + _TOP * (rise[-1] - rise[0])
    above = max(int((rise >= top).argmax()), 1)
    passed = above - (rise[above] - top) / (rise[above] - rise[above - 1])
    cycle = 2 * (len(rise) - 1)
    order = math.log(_TOP) / (2 * math.log(math.cos(math.pi * (len(rise) - 1 - passed) / cycle)))
    return cycle * period.days, min(max(round(order), 1), _HIGHEST_ORDER)


def last_whole_rise(waves: list[Wave], level: Floats) -> Wave | None:
    """The latest wave that was seen both to rise and to turn."""
    whole = (w for w in reversed(waves) if w.has_peaked and level[w.peak] > level[w.start])
    return next(whole, None)

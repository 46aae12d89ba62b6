"""What learned models know of a region in a week. No feature uses a later week."""

from collections.abc import Iterator

import numpy as np

from epivane.arrays import (
    Floats,
    lagged,
    ratio,
    trailing_max,
    trailing_mean,
    trailing_sum,
    weighted_mean,
)
from epivane.models.growth import level_and_growth
from epivane.models.weeks import Weeks
from epivane.surveillance.calendar import DAYS_PER_YEAR

_YEAR = 52
_WITHIN_WEEK = (
    "turn_1",
    "turn_2",
    "turn_4",
    "turn_median",
    "day_noise",
    "largest_day",
    "waited",
    "silent_share",
)
_SHARED = ("growth_1", "growth_2", "growth_3", "turn_4", "below_peak", "above_trough", "above_mean")

Named = Iterator[tuple[str, Floats]]


def features_of(weeks: Weeks) -> dict[str, Floats]:
    """Each feature as regions x weeks, NaN where it is not known."""
    own = dict([*_course(weeks), *_wave(weeks.level), *_noise(weeks)])
    unknown = np.full_like(weeks.level, np.nan)
    own |= {name: weeks.within_week.get(name, unknown) for name in _WITHIN_WEEK}
    everything = own | dict(_shared(weeks, own)) | dict(_calendar(weeks))
    return {name: np.broadcast_to(x, weeks.level.shape) for name, x in everything.items()}


def _course(weeks: Weeks) -> Named:
    level = weeks.level
    yield "level", level
    yield "per_head", level - np.log(weeks.population[:, None] / 1e5)
    for lag in range(1, 5):
        yield f"growth_{lag}", lagged(level, lag - 1) - lagged(level, lag)
    yield "growth_5_6", (lagged(level, 4) - lagged(level, 6)) / 2
    yield "growth_7_10", (lagged(level, 6) - lagged(level, 10)) / 4
    yield "bend", level - 2 * lagged(level, 1) + lagged(level, 2)
    filtered, growth = level_and_growth(weeks)
    yield "filtered_level", filtered - level
    yield "filtered_growth", growth


def _wave(level: Floats) -> Named:
    count = np.expm1(level)
    yield "above_month", level - trailing_mean(level, 4)
    yield "below_peak", level - trailing_max(level, 2 * _YEAR)
    yield "below_recent_peak", level - trailing_max(level, 12)
    yield "above_trough", level + trailing_max(-level, 16)
    yield "above_floor", level + trailing_max(-level, _YEAR)
    yield "above_mean", level - trailing_mean(level, _YEAR)
    yield "above_old_peak", level - lagged(trailing_max(level, 2 * _YEAR), 16)
    yield "spent", np.log1p(trailing_sum(count, 16).clip(0)) - level


def _noise(weeks: Weeks) -> Named:
    level = weeks.level
    growth = (level - lagged(level, 1)).clip(-1, 1)
    bend = np.abs(growth - lagged(growth, 1))
    yield "recent_noise", trailing_mean(bend, 4)
    yield "noise", trailing_mean(bend, 16)
    power = trailing_sum(growth**2, _YEAR) + 0.1
    yield "persistence", ratio(trailing_sum(growth * lagged(growth, 1), _YEAR), power)
    repair = (weeks.reported - level).clip(-2, 2)
    yield "repaired", repair
    yield "repaired_before", lagged(repair, 1)
    yield "usually_repaired", trailing_mean(np.abs(repair), 12)


def _shared(weeks: Weeks, own: dict[str, Floats]) -> Named:
    """What the regions are doing together. Quiet regions, being noisy, count for less."""
    counts = np.nan_to_num(np.expm1(trailing_mean(weeks.level, 3)))
    weights = counts / (counts + 30) / (np.nan_to_num(own["noise"], nan=0.3) + 0.2) ** 2 + 1e-3
    weights = weights * weeks.usable * ~weeks.is_total[:, None]
    shared = {}
    for name in _SHARED:
        values = own[name].clip(-1, 1) if name.startswith(("growth", "turn")) else own[name]
        shared[name] = weighted_mean(values, weights, axis=0)
        yield f"shared_{name}", shared[name]
    apart = np.abs(own["growth_1"].clip(-1, 1) - shared["growth_1"])
    yield "shared_disagreement", trailing_mean(weighted_mean(apart, weights, axis=0), 4)
    yield "shared_bend", shared["growth_1"] - shared["growth_2"]
    yield "regions", np.log(np.maximum(weeks.usable.sum(axis=0), 1))
    yield "ahead_of_others", own["above_mean"] - shared["above_mean"]
    course = np.nancumsum(shared["growth_1"])
    yield "beside_others", weeks.level - course - trailing_mean(weeks.level - course, 8)
    for ahead in (2, 4):
        smooth = trailing_mean(course, 3)
        known = np.isfinite(lagged(shared["growth_1"], _YEAR + 1))
        then = lagged(smooth, _YEAR - 1 - ahead) - lagged(smooth, _YEAR - 1)
        yield f"last_year_{ahead}", np.where(known, then, np.nan)


def _calendar(weeks: Weeks) -> Named:
    day = (weeks.dates - weeks.dates.astype("datetime64[Y]")).astype(float)
    yield "season_sine", np.sin(2 * np.pi * day / DAYS_PER_YEAR)
    yield "season_cosine", np.cos(2 * np.pi * day / DAYS_PER_YEAR)

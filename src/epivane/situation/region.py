"""All that can be said of one region from its own counts."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from epivane.arrays import Floats
from epivane.errors import InputError
from epivane.forecasting.work import Work
from epivane.models.curves.current_wave import WaveCounts, counts_of, current_wave
from epivane.models.curves.hazard import HazardFit, fit_hazard
from epivane.models.protocol import UnsuitedError
from epivane.models.waves import find_waves
from epivane.situation.estimate import Estimate
from epivane.situation.manageability import Manageability, manageability_of
from epivane.situation.rates import rates_of
from epivane.situation.result import RegionSituation, Stage
from epivane.situation.wave_size import entropy_curves, remaining_range, wave_size
from epivane.surveillance.findings import Kind

_OVERTAKEN = "The wave has passed the final size given, so that is used for manageability only."
PARTS = ("rates", "size", "entropy", "hazard", "manageability", "active", "precedent")
_WAVE_PARTS = ("size", "entropy", "hazard", "manageability", "precedent")
# Counts that end longer ago than this say nothing of today.
_LONGEST_DELAY_WEEKS = 4
_TAIL_SHARE = 0.2
_STRAY_SHARE = 0.001
# A wave may have run on a little past the size that was given; further than this is a slip.
_LEAST_OF_CASES_SO_FAR = 0.5


@contextmanager
def attempt(region: RegionSituation, *parts: str) -> Iterator[None]:
    """A method that does not apply says why, and stops no other."""
    try:
        yield
    except UnsuitedError as reason:
        region.reasons |= dict.fromkeys(parts, str(reason))


def region_situation(
    work: Work, row: int, interval: Floats, given: float | None, in_full: bool
) -> RegionSituation:
    """`given` is the wave's final size. Without `in_full`, only what manageability needs."""
    history, period = work.history, work.history.period
    cases = history.repaired.counts[row] / history.unit
    region = RegionSituation(row, *find_waves(cases, period), given_size=given)
    is_late = history.behind[row] > _LONGEST_DELAY_WEEKS * period.per_week
    if (
        is_late
        or history.repaired.flags[Kind.NOT_REPORTING][row].any()
        or not history.observed[row]
    ):
        region.stage = Stage.NOT_REPORTING
        region.reasons = dict.fromkeys(PARTS, "Its reports have stopped, so nothing is estimated.")
        return region
    with attempt(region, "rates"):
        known = slice(np.flatnonzero(np.isfinite(cases))[-1] + 1)
        silent = history.repaired.silent[row, known]
        region.rates = rates_of(history.dates[known], cases[known], silent, period, interval)
    if region.waves:
        region.stage = _stage(region)
        region.wave_cases = counts_of(region.waves[-1], cases, region.level, period).new
    with attempt(region, *_WAVE_PARTS):
        _fit_wave(work, region, current_wave(cases, region.level, region.waves, period), in_full)
    return region


def _stage(region: RegionSituation) -> Stage:
    wave, is_growing = region.waves[-1], region.rates and region.rates.growth_now.lower > 0
    if not wave.has_peaked:
        is_highest = region.rates is None and wave.peak == wave.end
        return Stage.RISING if is_growing or is_highest else Stage.LEVELLING
    if is_growing:
        return Stage.RISING_AGAIN
    is_low = region.level[wave.end] < _TAIL_SHARE * region.level[wave.peak]
    return Stage.TAIL if is_low else Stage.FALLING


def _fit_wave(work: Work, region: RegionSituation, wave: WaveCounts, in_full: bool) -> None:
    span, given = slice(wave.wave.start, wave.wave.end + 1), region.given_size
    # A final size counts every report, backlogs too. Revisions come off the days before them.
    reported = np.nancumsum(work.history.reported[region.row, span]) / work.history.unit
    reported = np.minimum.accumulate(reported[::-1])[::-1].clip(0)
    so_far = float(reported[-1]) or wave.so_far
    if given is not None and given < _LEAST_OF_CASES_SO_FAR * so_far:
        raise InputError(
            f"--final-size is far below the {so_far * work.history.unit:,.0f} that "
            f"{work.panel.locations[region.row]} has had since its wave began on "
            f"{work.panel.dates[span][0]}; give a larger one, or leave it out."
        )
    if given is not None and given <= so_far:
        region.given_size = None
        region.reasons["given_size"] = _OVERTAKEN
    earlier = float(np.nansum(work.history.reported[region.row, : span.start])) / work.history.unit
    # A first wave's stray forerunners are its true lead-in.
    lead_in = earlier if 0 <= earlier < _STRAY_SHARE * so_far else wave.lead_in
    region.hazard = fit_hazard(wave, region.given_size and region.given_size - so_far)
    with attempt(region, "manageability"):
        region.manageability = _manageability(
            replace(wave, lead_in=lead_in), region.level[span], reported, region.hazard, given
        )
    if in_full:
        with attempt(region, "entropy"):
            region.entropy = entropy_curves(wave)
        with attempt(region, "size"):
            size = wave_size(
                wave, region.level[span], region.entropy, region.hazard, so_far, region.given_size
            )
            region.size = size
        region.wave_cases = np.diff(reported, prepend=0)


def _manageability(
    wave: WaveCounts, level: Floats, reported: Floats, hazard: HazardFit, given: float | None
) -> Manageability:
    totals = wave.lead_in + reported
    remaining = hazard.remaining, *remaining_range(wave, level, hazard.remaining)
    sizes = totals[-1] * (1 + 1e-6) + np.array(remaining)
    size = Estimate(*(sizes.tolist() if given is None else [wave.lead_in + given] * 3))
    peak = int(level.argmax()) if wave.wave.has_peaked else hazard.peak
    days = np.arange(len(totals)) * wave.period.days
    return manageability_of(days, totals, size, peak * wave.period.days)

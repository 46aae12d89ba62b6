"""How the method would have done in the last weeks, on the user's own data."""

from datetime import date

import numpy as np

from epivane.arrays import Floats, Ints
from epivane.errors import InputError
from epivane.forecasting.predict import predict
from epivane.forecasting.request import Request, chosen_locations, precedent_rows, schedule_for
from epivane.forecasting.result import RecentSkill, TrackRecord
from epivane.forecasting.scoring import weighted_interval_score
from epivane.models.catalogue import REGION_BY_REGION, SLOW
from epivane.models.fitting import Fitted, fit
from epivane.models.history import History
from epivane.models.levels import LEVELS, MEDIAN, level_index
from epivane.models.protocol import Window
from epivane.surveillance.calendar import to_date
from epivane.surveillance.panel import Panel
from epivane.surveillance.repair import total_regions

_ORIGINS = 6
_MOST_WEEKS_AHEAD = 4
MOST_SLOW_REGIONS = 24
"""A slow model is replayed only on so many of the largest regions."""
_FEWEST_WEEKS_KNOWN = 3
# An error in percent means little below this count.
_SMALLEST_FOR_PERCENT = 10


def track_record(whole: Panel, request: Request) -> TrackRecord | None:
    """Forecast weekly totals from each of the last weeks, with only what was known then.

    To save time the model is fitted once, at the first of those weeks, in its quick form.
    """
    as_of = request.as_of or whole.default_as_of
    panel = whole.known_on(as_of)
    week = panel.period.per_week
    periods = sum(window.length for window in schedule_for(panel, request, as_of).windows)
    weeks_ahead = min(-(-periods // week), _MOST_WEEKS_AHEAD)
    judged = set(chosen_locations(whole, request.regions))
    judged = judged - set(np.array(panel.locations)[total_regions(panel)]) or judged
    if request.model in SLOW:
        sizes = dict(zip(panel.locations, np.nansum(panel.counts, axis=1), strict=True))
        judged = set(
            sorted(judged, key=lambda name: (-sizes.get(name, 0), name))[:MOST_SLOW_REGIONS]
        )
    fitted: Fitted | None = None
    origins, rounds = [], []
    for origin, past in _pasts(panel, as_of):
        history = History.of(past)
        rows = np.flatnonzero([location in judged for location in past.locations])
        if not len(rows):
            continue
        if fitted is None or request.precedents:
            fitted = fit(
                request.model,
                history,
                request.seed,
                quick=True,
                tuning=request.tuning,
                precedents=precedent_rows(whole, past, request),
            )
        first = schedule_for(past, request, origin).outlook
        windows = [
            Window(first.first + k * week, first.last + k * week) for k in range(weeks_ahead)
        ]
        models = fitted, fit("baseline", history, request.seed)
        ours, baseline = (_quantiles(model, history, rows, windows, request) for model in models)
        truth = _outcomes(panel, past, windows)
        origins.append(origin)
        rounds.append((ours, baseline, truth[rows]))
    if not rounds:
        return None
    joined = [np.concatenate(part) for part in zip(*rounds, strict=True)]
    unit = history.unit
    skills = (_skill(k + 1, *(part[:, k] / unit for part in joined)) for k in range(weeks_ahead))
    found = tuple(skill for skill in skills if skill)
    return TrackRecord(tuple(origins), found) if found else None


def _quantiles(
    fitted: Fitted, history: History, rows: Ints, windows: list[Window], request: Request
) -> Floats:
    if fitted.name in REGION_BY_REGION:
        return predict(fitted, history.of_regions(rows), windows, request.seed).quantiles
    quantiles: Floats = predict(fitted, history, windows, request.seed).quantiles[rows]
    return quantiles


def _pasts(panel: Panel, as_of: date) -> list[tuple[date, Panel]]:
    week, end = panel.period.per_week, panel.dates[-1]
    days = panel.period.shift(end, np.arange(-_ORIGINS, 0) * week) + (np.datetime64(as_of) - end)
    pasts = []
    for day in map(to_date, days):
        try:
            past = panel.known_on(day)
        except InputError:
            continue
        if len(past.dates) >= _FEWEST_WEEKS_KNOWN * week:
            pasts.append((day, past))
    return pasts


def _outcomes(panel: Panel, past: Panel, windows: list[Window]) -> Floats:
    """The past's regions x windows: the totals since reported, or NaN."""
    rows = {location: row for row, location in enumerate(panel.locations)}
    end = len(past.dates) - 1
    counts = np.full((len(past.locations), end + windows[-1].last + 1), np.nan)
    known = min(counts.shape[1], len(panel.dates))
    for row, location in enumerate(past.locations):
        if location in rows:
            counts[row, :known] = panel.counts[rows[location], :known]
    totals = np.stack([counts[:, end + w.first : end + w.last + 1].sum(1) for w in windows], axis=1)
    return np.where(totals >= 0, totals, np.nan)


def _skill(ahead: int, ours: Floats, baseline: Floats, truth: Floats) -> RecentSkill | None:
    scored = np.isfinite(truth + ours[:, MEDIAN] + baseline[:, MEDIAN])
    if not scored.any():
        return None
    ours, baseline, truth = ours[scored], baseline[scored], truth[scored]
    large = truth >= _SMALLEST_FOR_PERCENT

    def score(quantiles: Floats) -> float:
        return float(
            weighted_interval_score(np.log1p(quantiles), np.log1p(truth), LEVELS).total.mean()
        )

    def typical_error(quantiles: Floats) -> float:
        errors = np.abs(quantiles[large, MEDIAN] / truth[large] - 1)
        return float(np.median(errors)) if large.any() else np.nan

    def coverage(share: float) -> float:
        lower, upper = (ours[:, level_index(0.5 + side * share / 2)] for side in (-1, 1))
        return float(((lower <= truth) & (truth <= upper)).mean())

    return RecentSkill(
        ahead=ahead,
        forecasts=len(truth),
        typical_error=typical_error(ours),
        baseline_error=typical_error(baseline),
        relative_score=score(ours) / score(baseline) if score(baseline) else np.nan,
        coverage_50=coverage(0.5),
        coverage_95=coverage(0.95),
    )

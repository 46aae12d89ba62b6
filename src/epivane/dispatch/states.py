"""From vital signs to a patient's need, and how physical and mental states (0 to 1) decay."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from epivane.arrays import Floats, Ints, Mask
from epivane.dispatch.policy import Triage

# NEWS2 (Royal College of Physicians 2017), with oxygen scale 1: each band's top, and the points.
NEWS2 = {
    "pulse": ((40, 50, 90, 110, 130), (3, 1, 0, 1, 2, 3)),
    "breathing_rate": ((8, 11, 20, 24), (3, 1, 0, 2, 3)),
    "spo2": ((91, 93, 95), (3, 2, 1, 0)),
    "systolic_bp": ((90, 100, 110, 219), (3, 2, 1, 0, 3)),
    "temperature": ((35, 36, 38, 39), (3, 1, 0, 1, 2)),
}
ADULT_AGE = 16
"""NEWS2 does not hold below this, so a child is always taken to a hospital."""
_HIGH_FEVER = 40
_RED, _OXYGEN_POINTS, _OLD_AGES = 3, 2, (65, 80)
# The physical state falls by a factor of e over this many points, so that 7 points is "bad".
_POINTS_SCALE = 5.0
LABELS = ("very bad", "bad", "normal", "good", "very good")
# Where one fuzzy set gives way to the next.
_OVERLAPS = np.array([(0.15, 0.25), (0.35, 0.45), (0.55, 0.65), (0.75, 0.85)])
_SQUARE, _LINEAR, _CONSTANT, _SHIFT = 5000 / 21, 100 / 3, 8 / 7, 1 / 16
_CALM_HOURS = 12


class Need(IntEnum):
    HOME, SCAN, BED, CRITICAL = range(4)


def assess(
    signs: Mapping[str, Floats], age: Floats, on_oxygen: Mask, confused: Mask, triage: Triage
) -> tuple[Floats, Ints]:
    """Each patient's points and Need. NaN is a sign, or an age, that is not known."""
    values = np.array([signs[name] for name in NEWS2])
    scored = np.array(
        [
            np.take(points, np.searchsorted(tops, signs[name]))
            for name, (tops, points) in NEWS2.items()
        ]
    )
    missing = np.isnan(values)
    points = np.where(missing, triage.missing_sign_points, scored).sum(axis=0, dtype=float)
    points += _OXYGEN_POINTS * on_oxygen + _RED * confused
    points += np.where(np.isnan(age), 1, np.searchsorted(_OLD_AGES, age, side="right"))
    is_red = ((scored == _RED) & ~missing).any(axis=0) | confused
    is_unsafe_at_home = missing.any(axis=0) | on_oxygen | (signs["temperature"] >= _HIGH_FEVER)
    conditions = [
        points >= triage.critical_points,
        (points >= triage.bed_points) | is_red | (age < ADULT_AGE),
        (points >= triage.scan_points) | is_unsafe_at_home,
    ]
    return points, np.select(conditions, [Need.CRITICAL, Need.BED, Need.SCAN], Need.HOME)


def physical_state(points: Floats) -> Floats:
    """PHI in the paper."""
    return np.asarray(np.exp(-points / _POINTS_SCALE))


def physical_after(state: Floats, hours: Floats) -> Floats:
    """The state maps to a time, loses `hours`, and maps back along the parabola's rising side."""
    shifted = state + _SHIFT
    left = _SQUARE * shifted**2 - _LINEAR * shifted + _CONSTANT - hours
    root = np.sqrt(np.maximum(_LINEAR**2 - 4 * _SQUARE * (_CONSTANT - left), 0))
    after: Floats = np.minimum((_LINEAR + root) / (2 * _SQUARE) - _SHIFT, state)
    return after


def mental_after(state: Floats | float, physical: Floats | float, hours: Floats) -> Floats:
    """PSY in the paper, mapped there and back at one physical state, so that time never helps."""
    after: Floats = np.sqrt(np.maximum(state**2 - hours / (_CALM_HOURS * physical), 0))
    return after


def memberships(state: Floats) -> Floats:
    """States x LABELS; each row adds up to 1."""
    low, high = _OVERLAPS.T
    above = ((state[:, None] - low) / (high - low)).clip(0, 1)
    return np.asarray(-np.diff(above, axis=1, prepend=1, append=0))


def labels(state: Floats) -> list[str]:
    return [LABELS[best] for best in memberships(state).argmax(axis=1)]

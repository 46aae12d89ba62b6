"""A figure with its interval."""

from typing import NamedTuple

import numpy as np

from epivane.arrays import Floats


class Estimate(NamedTuple):
    value: float
    lower: float
    upper: float


SCORE_95 = 1.96
"""Half of a 95% interval, in standard errors."""
UNKNOWN = Estimate(np.nan, np.nan, np.nan)


def estimate_at(band: Floats, position: int) -> Estimate:
    """`band` is (value, lower, upper) x time."""
    return Estimate(*band[:, position].tolist())

"""Intervals for a model that gives only medians, from that model's own past errors."""

import numpy as np
from scipy.special import stdtrit

from epivane.arrays import Floats, lagged, trailing_sum
from epivane.models.levels import LEVELS
from epivane.models.weekly_model import WEEKS_AHEAD
from epivane.models.weeks import Weeks

# Student's t with 4 degrees of freedom, scaled to a mean absolute value of 1, which it has as is.
_SHAPE = stdtrit(4, LEVELS)
# The mean absolute log error one week ahead before any has been seen, and its weight in weeks.
_PRIOR_ERROR = 0.16
_PRIOR_WEEKS = 5
_GROWTH_OF_ERROR = 0.85
# The faster counts are moving, the less sure a forecast is: this share of the change forecast.
_ERROR_OF_A_CHANGE = 0.4
_MEMORY_WEEKS = 26
WEEKS_OF_ERRORS = _MEMORY_WEEKS + WEEKS_AHEAD
"""How far before an origin medians are needed."""
_LARGEST_ERROR = 4


def quantiles_around(
    medians: Floats, weeks: Weeks, regions: np.ndarray, origins: np.ndarray
) -> Floats:
    """`medians` are regions x weeks x weeks ahead, as changes from `weeks.level`."""
    quantiles = []
    for index in range(medians.shape[2]):
        ahead = index + 1
        predicted = weeks.level + medians[..., index]
        counting = 0.6 / (np.exp(predicted) + 1) + 0.3 / (np.exp(weeks.level) + 1)
        pace = _ERROR_OF_A_CHANGE * medians[..., index]
        prior = np.sqrt((_PRIOR_ERROR * ahead**_GROWTH_OF_ERROR) ** 2 + pace**2 + counting)
        errors = np.abs(weeks.reported - lagged(predicted, ahead)) / lagged(prior, ahead)
        total = trailing_sum(np.minimum(errors, _LARGEST_ERROR), _MEMORY_WEEKS) + _PRIOR_WEEKS
        seen = trailing_sum(np.isfinite(errors).astype(float), _MEMORY_WEEKS) + _PRIOR_WEEKS
        scale = (prior * total / seen)[regions, origins]
        quantiles.append(medians[regions, origins, index, None] + scale[:, None] * _SHAPE)
    return np.stack(quantiles, axis=1)

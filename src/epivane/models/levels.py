"""The forecast hubs' 23 quantile levels."""

import numpy as np

from epivane.arrays import Floats

LEVELS: Floats = np.r_[0.01, 0.025, np.arange(1, 20) * 0.05, 0.975, 0.99].round(3)


def level_index(level: float) -> int:
    return int(np.flatnonzero(np.isclose(LEVELS, level))[0])


MEDIAN = level_index(0.5)

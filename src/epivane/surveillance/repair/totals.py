"""Regions that are the sum of the others."""

import numpy as np

from epivane.arrays import Floats, Mask

# Published totals often hold a few cases that belong to no region.
_TOLERANCE = 0.02
_SMALLEST_SUM = 20


def total_regions(counts: Floats) -> Mask:
    """Mark the region, if any, whose counts match the sum of all the others, period by period."""
    is_total = np.zeros(len(counts), dtype=bool)
    sums = np.nansum(counts, axis=1)
    largest = int(sums.argmax())
    if (sums > 0).sum() < 3 or sums[largest] < _SMALLEST_SUM:
        return is_total
    others = np.nansum(np.delete(counts, largest, axis=0), axis=0)
    is_total[largest] = np.nansum(np.abs(counts[largest] - others)) <= _TOLERANCE * sums[largest]
    return is_total

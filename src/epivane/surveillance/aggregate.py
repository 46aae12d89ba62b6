"""Daily counts as weekly totals."""

import numpy as np

from epivane.arrays import Dates, Floats
from epivane.surveillance.calendar import DAYS_PER_WEEK, weekdays


def weekly_totals(
    dates: Dates, counts: Floats, ending: int, scaled: bool = False
) -> tuple[Dates, Floats]:
    """Whole weeks that end on the weekday `ending`.

    A week with a gap in it is a gap, or if `scaled` and mostly known, seven of its mean days.
    """
    ends = np.flatnonzero(weekdays(dates) == ending)
    ends = ends[ends >= DAYS_PER_WEEK - 1]
    days = counts[:, ends[:, None] - np.arange(DAYS_PER_WEEK)]
    if not scaled:
        return dates[ends], days.sum(axis=2)
    known = np.isfinite(days).sum(axis=2)
    totals = np.nansum(days, axis=2) * DAYS_PER_WEEK / np.maximum(known, 1)
    return dates[ends], np.where(known > DAYS_PER_WEEK / 2, totals, np.nan)

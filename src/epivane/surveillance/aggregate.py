"""Daily counts as weekly totals."""

import numpy as np

from epivane.arrays import Dates, Floats
from epivane.surveillance.calendar import DAYS_PER_WEEK, weekdays


def weekly_totals(dates: Dates, counts: Floats, ending: int) -> tuple[Dates, Floats]:
    """Whole weeks that end on the weekday `ending`. A week with a gap in it is a gap."""
    ends = np.flatnonzero(weekdays(dates) == ending)
    ends = ends[ends >= DAYS_PER_WEEK - 1]
    return dates[ends], counts[:, ends[:, None] - np.arange(DAYS_PER_WEEK)].sum(axis=2)

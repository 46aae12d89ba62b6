"""What forecasts are judged against."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from epivane.arrays import Dates, Floats
from epivane.forecasting.frames import counts_frame
from epivane.surveillance.aggregate import weekly_totals
from epivane.surveillance.calendar import Period
from epivane.surveillance.panel import Panel
from epivane.surveillance.repair import total_regions


@dataclass(frozen=True, eq=False)
class Truth:
    """The newest version of the counts, as reported: a repair would favour those who share it."""

    label: str
    locations: tuple[str, ...]
    period: Period
    dates: Dates
    counts: Floats
    totals: tuple[str, ...]
    """Regions that are the sum of the others."""

    @classmethod
    def of(cls, panel: Panel, period: Period, a_period_end: date) -> "Truth":
        """Days are summed into weeks, ending like `a_period_end`, if `period` is the longer."""
        dates, counts = panel.dates, panel.counts
        if period is not panel.period:
            dates, counts = weekly_totals(dates, counts, a_period_end.weekday())
        totals = tuple(panel.locations[row] for row in np.flatnonzero(total_regions(panel)))
        return cls(panel.label, panel.locations, period, dates, counts, totals)

    def frame(self) -> pl.DataFrame:
        """`location, date, truth`; a gap is null."""
        return counts_frame(self.locations, self.dates, self.counts).rename({"value": "truth"})

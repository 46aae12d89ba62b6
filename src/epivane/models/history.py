"""What a model is given: repaired counts up to the forecast day, and nothing later."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epivane.arrays import Dates, Floats, Ints, Mask, latest_true
from epivane.surveillance.calendar import Period
from epivane.surveillance.findings import Kind
from epivane.surveillance.panel import Panel
from epivane.surveillance.repair import Repaired, repair, total_regions

# Rates and percentages are rescaled so that a typical value is as precise as this many cases.
_CASES_IN_A_TYPICAL_RATE = 200
# Fewer fractions than this are estimates among counts, not a sign of rates.
_FRACTIONAL_SHARE_OF_RATES = 0.5


@dataclass(frozen=True, eq=False)
class History:
    """Regions x periods, without the regions' names: no model can depend on them."""

    dates: Dates
    period: Period
    repaired: Repaired
    reported: Floats
    """Counts as reported, which a forecast is judged against; NaN once reports have stopped."""
    population: Floats
    """NaN where unknown."""
    is_total: Mask

    @classmethod
    def of(cls, panel: Panel) -> "History":
        population = np.array([place.population or np.nan for place in panel.places])
        repaired = repair(panel.measure, panel.period)
        reported = np.where(repaired.silent, 0, panel.counts)
        reported[repaired.flags[Kind.NOT_REPORTING] & repaired.silent] = np.nan
        return cls(
            panel.dates, panel.period, repaired, reported, population, total_regions(panel.counts)
        )

    @cached_property
    def _positive_values(self) -> Floats:
        return self.reported[self.reported > 0]

    @cached_property
    def whole_numbers(self) -> bool:
        """False for rates and percentages, which have no count noise and are not rounded."""
        values = self._positive_values
        return bool((values % 1 > 0).sum() <= _FRACTIONAL_SHARE_OF_RATES * len(values))

    @cached_property
    def unit(self) -> float:
        """The value that models treat as one case."""
        if self.whole_numbers:
            return 1.0
        return min(float(np.median(self._positive_values)) / _CASES_IN_A_TYPICAL_RATE, 1.0)

    @cached_property
    def observed(self) -> Ints:
        """How many periods of each region are known."""
        periods: Ints = np.isfinite(self.repaired.counts).sum(axis=1)
        return periods

    @cached_property
    def behind(self) -> Ints:
        """How many periods before the end each region's forecast has to start from.

        Zeros within a week of the last report, such as a weekend's, are part of that week's total.
        """
        last = len(self.dates) - 1
        last_known = latest_true(np.isfinite(self.repaired.counts))[:, -1]
        last_row = latest_true(np.isfinite(self.reported))[:, -1]
        return last - np.where(last_row - last_known < self.period.per_week, last_row, last_known)

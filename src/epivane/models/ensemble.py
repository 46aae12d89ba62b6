"""`auto`: the other models, combined."""

from dataclasses import dataclass

import numpy as np

from epivane.arrays import Floats
from epivane.models.weekly_model import WeeklyModel
from epivane.models.weeks import Weeks


@dataclass(frozen=True, eq=False)
class Ensemble(WeeklyModel):
    """The weighted mean of the members' quantiles on the log scale."""

    members: dict[str, WeeklyModel]
    weights: dict[str, float]

    def changes(self, weeks: Weeks, regions: np.ndarray, origins: np.ndarray) -> Floats:
        changes = [np.sort(m.changes(weeks, regions, origins)) for m in self.members.values()]
        mean: Floats = np.average(changes, axis=0, weights=[self.weights[n] for n in self.members])
        return mean

"""`pooled`: boosted quantile trees, learned across all regions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from epivane.arrays import Floats
from epivane.models.examples import Examples, feature_rows
from epivane.models.levels import NORMAL_SCORES, at_scores
from epivane.models.weekly_model import WEEKS_AHEAD, WeeklyModel
from epivane.models.weeks import Weeks

FEWEST_WEEKS = 150
"""Region-weeks below which trees have nothing to go on."""
_FITTED_LEVELS = (0.025, 0.2, 0.5, 0.8, 0.975)
_AHEAD = np.arange(1, WEEKS_AHEAD + 1)
# Dividing by this makes changes over different spans alike, so that one model serves them all.
_SPAN_SCALE = _AHEAD**0.7
_MOST_ROWS = 30_000


@dataclass(frozen=True, eq=False)
class Pooled(WeeklyModel):
    names: tuple[str, ...]
    trees: tuple[Any, ...]

    @classmethod
    def fit(cls, examples: Examples, random: np.random.Generator) -> "Pooled":
        from sklearn.ensemble import HistGradientBoostingRegressor

        varies = np.nan_to_num(examples.features).std(axis=0) > 0
        example, ahead = np.nonzero(np.isfinite(examples.changes))
        rows = random.permutation(len(example))[:_MOST_ROWS]
        example, ahead = example[rows], ahead[rows]
        table = np.c_[examples.features[example][:, varies], _AHEAD[ahead]]
        target = examples.changes[example, ahead] / _SPAN_SCALE[ahead]
        trees = tuple(
            HistGradientBoostingRegressor(
                loss="quantile",
                quantile=level,
                max_iter=60,
                learning_rate=0.12,
                max_leaf_nodes=16,
                min_samples_leaf=40,
                max_features=0.3,
                max_bins=63,
                early_stopping=False,
                random_state=int(random.integers(2**31)),
            ).fit(table, target)
            for level in _FITTED_LEVELS
        )
        return cls(tuple(np.array(examples.names)[varies]), trees)

    def changes(self, weeks: Weeks, regions: np.ndarray, origins: np.ndarray) -> Floats:
        rows = feature_rows(weeks, regions, origins)
        features = np.stack([rows[name] for name in self.names], axis=1, dtype=np.float32)
        table = np.c_[features.repeat(WEEKS_AHEAD, axis=0), np.tile(_AHEAD, len(features))]
        fitted = np.sort(np.stack([trees.predict(table) for trees in self.trees], axis=1))
        quantiles = at_scores(fitted, ndtri(_FITTED_LEVELS), NORMAL_SCORES)
        changes: Floats = quantiles.reshape(len(features), WEEKS_AHEAD, -1) * _SPAN_SCALE[:, None]
        return changes

"""The one scorer: quantile forecasts against what was reported."""

from epivane.forecasting.scoring.evaluation import Evaluation, evaluate
from epivane.forecasting.scoring.truth import Truth
from epivane.forecasting.scoring.wis import IntervalScore, weighted_interval_score

__all__ = ["Evaluation", "IntervalScore", "Truth", "evaluate", "weighted_interval_score"]

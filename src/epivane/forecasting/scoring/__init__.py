"""The one scorer: quantile forecasts against what was reported."""

from epivane.forecasting.scoring.wis import IntervalScore, weighted_interval_score

__all__ = ["IntervalScore", "weighted_interval_score"]

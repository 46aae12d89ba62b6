"""Forecasts from past days, each from what was known then, scored against what followed."""

from epivane.forecasting.backtest.checkpoints import Checkpoints
from epivane.forecasting.backtest.origins import OriginChoice
from epivane.forecasting.backtest.run import Backtest, run_backtest

__all__ = ["Backtest", "Checkpoints", "OriginChoice", "run_backtest"]

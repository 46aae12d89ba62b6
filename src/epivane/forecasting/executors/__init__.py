"""Where work runs. Results never depend on the choice."""

from epivane.forecasting.executors.protocol import Executor, InProcess

__all__ = ["Executor", "InProcess"]

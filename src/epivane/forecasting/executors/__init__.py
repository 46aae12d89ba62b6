"""Where work runs. Results never depend on the choice."""

from epivane.forecasting.executors.choice import open_executor
from epivane.forecasting.executors.protocol import Executor, InProcess

__all__ = ["Executor", "InProcess", "open_executor"]

"""The page of `epivane explore`."""

from epivane.report.explore.page import exploration_page
from epivane.report.explore.sentences import exploration_headlines

__all__ = ["exploration_headlines", "exploration_page"]

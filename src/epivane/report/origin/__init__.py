"""The pages of `epivane origin` and `epivane simulate`."""

from epivane.report.origin.page import origin_page
from epivane.report.origin.spread_page import spread_page
from epivane.report.origin.spread_summary import spread_headlines
from epivane.report.origin.summary import origin_headlines

__all__ = ["origin_headlines", "origin_page", "spread_headlines", "spread_page"]

"""The pages of `epivane dispatch` and `epivane dispatch simulate`."""

from epivane.report.dispatch.page import dispatch_page
from epivane.report.dispatch.summary import dispatch_headlines
from epivane.report.dispatch.week import week_headlines, week_page

__all__ = ["dispatch_headlines", "dispatch_page", "week_headlines", "week_page"]

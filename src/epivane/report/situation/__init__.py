"""The page of `epivane situation`."""

from epivane.report.situation.page import situation_page
from epivane.report.situation.summary import situation_headlines

__all__ = ["situation_headlines", "situation_page"]

"""Calibrated epidemic forecasts and a report, from a surveillance file as it is."""

__version__ = "0.1.0"

"""Finds reporting trouble in counts, and repairs it for the models."""

from epivane.surveillance.repair.describe import findings_of
from epivane.surveillance.repair.pipeline import Repaired, repair
from epivane.surveillance.repair.totals import total_regions

__all__ = ["Repaired", "findings_of", "repair", "total_regions"]

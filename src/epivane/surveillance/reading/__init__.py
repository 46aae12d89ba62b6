"""Tables to a Panel.

Each table passes through `shapes` (a date for every row, then the as-of cut), `regions` and
`measures` (what the other columns mean), `duplicates`, `grid` and `cumulative`. `single` runs those
steps, and `combining` joins the results.
"""

from epivane.surveillance.reading.covariates import Covariates, read_covariates
from epivane.surveillance.reading.errors import NoCountsError
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.reader import read_panel

__all__ = ["Covariates", "NoCountsError", "ReadOptions", "read_covariates", "read_panel"]

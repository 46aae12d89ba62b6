"""Tables to a Panel.

Each table passes through `shapes` (a date for every row, then the as-of cut), `indicators`,
`measures`, `regions` and `strata` (what the other columns mean), `grid` and `counts`. `single` runs
those steps, and `combining` joins the results. `vocabulary` holds every word that they know.
"""

from epivane.surveillance.reading.covariates import Covariates, read_covariates
from epivane.surveillance.reading.errors import NoCountsError
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.reader import read_panel

__all__ = ["Covariates", "NoCountsError", "ReadOptions", "read_covariates", "read_panel"]

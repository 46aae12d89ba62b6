"""Read what may drive an epidemic without counting it: mobility, weather, restrictions."""

from collections.abc import Mapping
from dataclasses import dataclass

from epivane.arrays import Dates, Floats
from epivane.surveillance.calendar import Period
from epivane.surveillance.findings import Finding
from epivane.surveillance.panel import Source
from epivane.surveillance.reading.options import ReadOptions
from epivane.tables import TableSource


@dataclass(frozen=True, eq=False)
class Covariates:
    """Named quantities for regions x periods on one regular calendar."""

    locations: tuple[str, ...]
    dates: Dates
    period: Period
    values: Mapping[str, Floats]
    """Regions x periods for each quantity, in the file's order; NaN is a gap."""
    sources: tuple[Source, ...] = ()
    findings: tuple[Finding, ...] = ()


def read_covariates(source: TableSource, options: ReadOptions) -> Covariates:
    """Every column of numbers, or only `options.value_column`. Nothing is ever added up."""
    raise NotImplementedError

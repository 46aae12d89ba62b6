"""The Panel: counts by region and period, validated once."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from epivane.arrays import Dates, Floats, Ints, Mask, lagged, latest_true, take
from epivane.errors import InputError
from epivane.surveillance.calendar import Period, to_date
from epivane.surveillance.events import Events
from epivane.surveillance.findings import Finding
from epivane.surveillance.versions import Versions
from epivane.wording import counted

# A first total is one period's count only if it is no larger than this many of the largest of the
# next few counts, or is too small to matter.
_OPENING_MULTIPLE = 3
_OPENING_PERIODS = 7
_SMALL_OPENING = 10

SIMULATED_FILE = "simulated_cases.csv"
"""The demo's counts, which stay labelled as simulated when they are read again."""


@dataclass(frozen=True)
class Source:
    """One input, and what was understood of it."""

    name: str
    """The file's name without its folder, so that a mailed report shows no private path."""
    sha256: str
    understood: tuple[tuple[str, str], ...] = ()
    """Pairs of a label and a plain description, such as ("Dates", "column 'day', day first")."""
    simulated: bool = False


@dataclass(frozen=True)
class Place:
    """What is known of a location besides its counts."""

    name: str | None = None
    population: float | None = None
    lat: float | None = None
    lon: float | None = None
    country: str | None = None
    population_looked_up: bool | None = None
    """A figure from the gazetteer is today's and goes by name, so no model may use it."""
    code: str | None = None
    """Another name by which tables may refer to it."""


@dataclass(frozen=True, eq=False)
class Measure:
    """One thing counted, such as cases or deaths."""

    name: str
    """A plural noun for sentences: "cases", "deaths", "admissions", or the column's own name."""
    reported: Floats
    """Regions x periods, as the newest version of the table has them; NaN is a gap."""
    cumulative: bool = False
    versions: Versions | None = None

    @cached_property
    def counts(self) -> Floats:
        """New counts per period before any repair. A total that falls gives a negative count."""
        if not self.cumulative:
            return self.reported
        known = np.isfinite(self.reported)
        previous = lagged(take(self.reported, latest_true(known)), 1)
        counts = self.reported - previous
        for region in np.flatnonzero(known.any(axis=1)):
            first = known[region].argmax()
            following = np.nan_to_num(counts[region, first + 1 : first + 1 + _OPENING_PERIODS])
            largest = max(_OPENING_MULTIPLE * following.max(initial=0), _SMALL_OPENING)
            if self.reported[region, first] <= largest:
                counts[region, first] = self.reported[region, first]
        return counts

    def restricted(self, regions: Ints, periods: int) -> "Measure":
        """Keep the given regions, in rising order, and the first `periods` periods."""
        versions = self.versions
        if versions is not None:
            kept = np.isin(versions.region, regions) & (versions.period < periods)
            versions = versions.select(np.flatnonzero(kept))
            versions = replace(versions, region=np.searchsorted(regions, versions.region))
        return replace(self, reported=self.reported[regions, :periods], versions=versions)

    def as_published(self, day: np.datetime64) -> "Measure":
        """Undo what later versions added or changed."""
        if self.versions is None:
            return self
        versions = self.versions.known_on(day)
        regions, periods = self.reported.shape
        return replace(self, reported=versions.latest((regions, periods)), versions=versions)


@dataclass(frozen=True, eq=False)
class Covariate:
    """Something that may drive the counts, on its own file's regions and calendar."""

    measure: Measure
    dates: Dates
    period: Period
    rows: Ints
    """For each of the Panel's regions, its row in `measure`, or -1."""

    def of_region(self, region: int) -> Floats | None:
        values: Floats = self.measure.reported[self.rows[region]]
        return values if self.rows[region] >= 0 and np.isfinite(values).any() else None

    def known_on(self, day: np.datetime64, regions: Ints) -> "Covariate":
        periods, every = int((self.dates < day).sum()), np.arange(len(self.measure.reported))
        measure = self.measure.as_published(day).restricted(every, periods)
        return Covariate(measure, self.dates[:periods], self.period, self.rows[regions])


@dataclass(frozen=True, eq=False, repr=False)
class Panel:
    """Counts for regions x periods on one regular calendar, with gaps kept as gaps.

    Get one from `epivane.read`.
    """

    locations: tuple[str, ...]
    """In the file's spelling, sorted, so that the order of rows changes no result."""
    dates: Dates
    """The last day of each period, with none left out."""
    period: Period
    measure: Measure
    places: tuple[Place, ...]
    siblings: tuple[Measure, ...] = ()
    """Other measures on the same grid, which may lead this one."""
    sources: tuple[Source, ...] = ()
    findings: tuple[Finding, ...] = ()
    """What reading found. `surveillance.repair` finds the trouble in the counts themselves."""
    covariates: tuple[Covariate, ...] = ()
    events: tuple[tuple[Events, ...], ...] = ()
    """The user's own dates for each region, if any were given."""

    def __post_init__(self) -> None:
        shape = (len(self.locations), len(self.dates))
        if 0 in shape or len(self.places) != shape[0] or len(set(self.locations)) != shape[0]:
            raise ValueError("a Panel needs dates, distinct locations and a place for each")
        if any(measure.reported.shape != shape for measure in (self.measure, *self.siblings)):
            raise ValueError(f"every measure must be {shape[0]} regions x {shape[1]} periods")
        if not np.array_equal(self.dates, self.period.shift(self.dates[0], np.arange(shape[1]))):
            raise ValueError(f"dates must be one {self.period} apart")

    def __repr__(self) -> str:
        return (
            f"<Panel: {self.period.adjective} {self.measure.name}, "
            f"{counted(len(self.locations), 'region')}, {self.dates[0]} to {self.dates[-1]}>"
        )

    @property
    def counts(self) -> Floats:
        """New counts per period as reported, regions x periods; NaN is a gap."""
        return self.measure.counts

    @property
    def label(self) -> str:
        return ", ".join(source.name for source in self.sources) or "The data"

    @property
    def default_as_of(self) -> date:
        """The first day on which everything in the table was known."""
        last = np.flatnonzero(np.isfinite(self.measure.reported).any(axis=0))[-1]
        day = to_date(self.dates[last]) + timedelta(days=1)
        versions = self.measure.versions
        return day if versions is None else max(day, to_date(versions.as_of.max()))

    def known_on(self, day: date) -> "Panel":
        """What a forecaster had on `day`: no later period, version, region or finding."""
        cut = np.datetime64(day)
        measure = self.measure.as_published(cut)
        known: Mask = np.isfinite(measure.reported) & (self.dates < cut)
        if not known.any():
            raise InputError(
                f"{self.label} has no counts that were known before {day}; "
                f"give a later --as-of, up to {self.default_as_of}."
            )
        regions = np.flatnonzero(known.any(axis=1))
        periods = int(np.flatnonzero(known.any(axis=0))[-1]) + 1
        return replace(
            self,
            locations=tuple(self.locations[region] for region in regions),
            places=tuple(self.places[region] for region in regions),
            dates=self.dates[:periods],
            measure=measure.restricted(regions, periods),
            siblings=tuple(
                sibling.as_published(cut).restricted(regions, periods) for sibling in self.siblings
            ),
            findings=tuple(f for f in self.findings if f.last_date is None or f.last_date < day),
            covariates=tuple(covariate.known_on(cut, regions) for covariate in self.covariates),
            events=tuple(
                tuple(kind.known_on(cut) for kind in self.events[region])
                for region in (regions if self.events else ())
            ),
        )

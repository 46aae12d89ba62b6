"""Join the Panels of several files: the same measure continues, and another is a sibling."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from epivane.arrays import Dates, Floats, lagged, take
from epivane.errors import InputError
from epivane.surveillance.calendar import DAYS_PER_WEEK, Period
from epivane.surveillance.findings import Finding, Kind
from epivane.surveillance.panel import Measure, Panel, Place
from epivane.surveillance.reading.cumulative import describe
from epivane.surveillance.reading.grid import check_size
from epivane.surveillance.reading.measures import NAMELESS
from epivane.surveillance.reading.places import overlaid
from epivane.surveillance.versions import Versions
from epivane.tables.table import quoted
from epivane.wording import listed


@dataclass(frozen=True, eq=False)
class _Frame:
    """The regions and periods of the joined Panel."""

    locations: tuple[str, ...]
    dates: Dates
    period: Period

    def fits(self, panel: Panel) -> bool:
        if Period.MONTH in (panel.period, self.period):
            return panel.period is self.period
        aligned = (panel.dates[0] - self.dates[0]).astype(int) % self.period.days == 0
        return panel.period is Period.DAY or (panel.period is self.period and bool(aligned))

    def holding(self, panel: Panel, values: Floats, cumulative: bool) -> Floats:
        """Move values here from the panel's grid. A week of new counts needs all its days."""
        if panel.period is not self.period and not cumulative:
            values = np.sum([lagged(values, days) for days in range(DAYS_PER_WEEK)], axis=0)
        columns = np.array([panel.period.steps_to(panel.dates[0], day) for day in self.dates])
        position = {location: at for at, location in enumerate(panel.locations)}
        rows = np.array([position.get(location, -1) for location in self.locations])
        moved = take(values[rows], np.broadcast_to(columns, (len(rows), len(columns))))
        return np.where(rows[:, None] >= 0, moved, np.nan)


def combine(panels: Sequence[Panel], add_duplicates: bool) -> Panel:
    """The first panel has the target."""
    first = panels[0]
    name = first.measure.name
    panels = [
        _renamed(panel, name) if panel.measure.name == NAMELESS else panel for panel in panels
    ]
    panels = _spelt_alike(panels)
    frame = _frame([panel for panel in panels if panel.measure.name == name])
    pieces: dict[str, list[tuple[Panel, Measure]]] = {}
    places = dict.fromkeys(frame.locations, Place())
    sources, findings = [], []
    for panel in panels:
        role, trouble = _role(panel, first, frame)
        source = panel.sources[0]
        sources.append(replace(source, understood=(*source.understood, ("Role", role))))
        findings += [f for f in panel.findings if f.location is None or f.location in places]
        findings += trouble
        if frame.fits(panel):
            for measure in (panel.measure, *panel.siblings):
                if measure is panel.measure or measure.name != name:
                    pieces.setdefault(measure.name, []).append((panel, measure))
        for location, place in zip(panel.locations, panel.places, strict=True):
            if location in places:
                places[location] = overlaid(place, places[location])
    target = _join(pieces.pop(name), frame, add_duplicates)
    siblings = []
    for sibling, parts in pieces.items():
        try:
            siblings.append(_join(parts, frame, add_duplicates))
        except InputError as error:
            findings.append(Finding(Kind.LEFT_OUT, str(error), f"The {sibling} are not used."))
    return Panel(
        frame.locations,
        frame.dates,
        frame.period,
        target,
        tuple(places.values()),
        tuple(sibling for sibling in siblings if np.isfinite(sibling.reported).any()),
        tuple(sources),
        tuple(findings),
    )


def beside(panel: Panel, other: Panel) -> Measure:
    """The other panel's measure on this panel's regions and periods."""
    frame = _Frame(panel.locations, panel.dates, panel.period)
    if not frame.fits(other):
        raise InputError(
            f"The periods of the {other.measure.name} do not match those of the "
            f"{panel.measure.name}."
        )
    return _join([(other, other.measure)], frame, add=False)


def _renamed(panel: Panel, name: str) -> Panel:
    return replace(panel, measure=replace(panel.measure, name=name))


def _spelt_alike(panels: Sequence[Panel]) -> list[Panel]:
    """A name that differs from an earlier file's only in letter case takes that spelling."""
    spellings: dict[str, str] = {}
    joined = []
    for panel in panels:
        names = tuple(spellings.setdefault(name.casefold(), name) for name in panel.locations)
        changed = [old for old, new in zip(panel.locations, names, strict=True) if old != new]
        if changed and len(set(names)) == len(names):
            seen = f"{panel.label} spells {listed(changed)} in another letter case."
            finding = Finding(Kind.ASSUMED, seen, "They are taken as the same regions.")
            findings = [
                replace(f, location=spellings.get(f.location.casefold())) if f.location else f
                for f in panel.findings
            ]
            panel = replace(panel, locations=names, findings=(*findings, finding))
        joined.append(panel)
    return joined


def _frame(panels: list[Panel]) -> _Frame:
    first = panels[0]
    own = _Frame(first.locations, first.dates, first.period)
    for panel in panels:
        if panel.period is not first.period or not own.fits(panel):
            raise InputError(
                f"{panel.label} ({panel.period.adjective}, to {panel.dates[-1]}) cannot continue "
                f"{first.label} ({first.period.adjective}, to {first.dates[-1]}) because their "
                "periods differ; give files on one calendar."
            )
    locations = tuple(sorted({location for panel in panels for location in panel.locations}))
    start, end = min(panel.dates[0] for panel in panels), max(panel.dates[-1] for panel in panels)
    periods = first.period.steps_to(start, end) + 1
    check_size(listed([panel.label for panel in panels]), len(locations), periods)
    return _Frame(locations, first.period.shift(start, np.arange(periods)), first.period)


def _role(panel: Panel, first: Panel, frame: _Frame) -> tuple[str, list[Finding]]:
    name = panel.measure.name
    if panel.sources is first.sources:
        return f"gives the {name} to forecast", []
    if name == first.measure.name:
        return f"continues the {name} of {first.label}", []
    if not frame.fits(panel):
        seen = f"The periods of {panel.label} do not match those of {first.label}."
        return "not used", [Finding(Kind.LEFT_OUT, seen, f"Its {name} are not used.")]
    role = f"gives {name} beside the {first.measure.name}"
    if panel.period is not frame.period:
        role += ", summed to weeks"
    if strangers := sorted(set(panel.locations) - set(frame.locations)):
        seen = f"{panel.label} has regions that {first.label} lacks: {listed(strangers)}."
        return role, [Finding(Kind.LEFT_OUT, seen, f"Their {name} are not used.")]
    return role, []


def _join(pieces: list[tuple[Panel, Measure]], frame: _Frame, add: bool) -> Measure:
    first_panel, first = pieces[0]
    for panel, measure in pieces:
        if measure.cumulative != first.cumulative:
            raise InputError(
                f"{first_panel.label} seems to hold {describe(first.cumulative)} of {first.name} "
                f"but {panel.label} {describe(measure.cumulative)}; "
                "give --cumulative or --incident if both hold the same."
            )
        if (measure.versions is None) != (first.versions is None):
            raise InputError(
                f"Only one of {first_panel.label} and {panel.label} has data versions; "
                "give both an as_of column, or neither."
            )
    if first.versions is None:
        return replace(first, reported=_overlay(pieces, frame, add))
    versions = _join_versions(pieces, frame)
    shape = (len(frame.locations), len(frame.dates))
    return replace(first, reported=versions.latest(shape), versions=versions)


def _overlay(pieces: list[tuple[Panel, Measure]], frame: _Frame, add: bool) -> Floats:
    joined = np.full((len(frame.locations), len(frame.dates)), np.nan)
    for at, (panel, measure) in enumerate(pieces):
        values = frame.holding(panel, measure.reported, measure.cumulative)
        both = np.isfinite(joined) & np.isfinite(values)
        if add:
            joined[both] += values[both]
        elif (conflicts := both & (joined != values)).any():
            region, period = np.argwhere(conflicts)[0]
            earlier = listed([earlier.label for earlier, _ in pieces[:at]], conjunction="or")
            raise InputError(
                f"{quoted(frame.locations[region])} has {joined[region, period]:.12g} "
                f"{measure.name} for {frame.dates[period]} in {earlier} but "
                f"{values[region, period]:.12g} in {panel.label}; remove the overlap from one "
                "file or, if they count different cases, give --add-duplicates to add them up."
            )
        joined = np.where(np.isnan(joined), values, joined)
    return joined


def _join_versions(pieces: list[tuple[Panel, Measure]], frame: _Frame) -> Versions:
    """Replay each file's versions on the frame, keeping the cells that each one changes."""
    changes = []
    for panel, measure in pieces:
        assert measure.versions is not None
        before = np.full((len(frame.locations), len(frame.dates)), np.nan)
        for day in np.unique(measure.versions.as_of):
            now = frame.holding(panel, measure.as_published(day).reported, measure.cumulative)
            region, period = np.nonzero((now != before) & ~(np.isnan(now) & np.isnan(before)))
            changes.append((region, period, np.full(len(region), day), now[region, period]))
            before = now
    region, period, as_of, value = map(np.concatenate, zip(*changes, strict=True))
    if not len(value):
        return Versions(region, period, as_of, value)
    return Versions.from_rows(region, period, as_of, value)

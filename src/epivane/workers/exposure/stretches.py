"""Adds up the doses along a track, in stretches of about a quarter of an hour."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from epivane.arrays import Floats, Mask
from epivane.workers.exposure.conditions import Conditions, Points
from epivane.workers.exposure.site import ANYWHERE, Site

QUARTER = 900
# In seconds. A longer step between two points is cut up.
_LONGEST_STEP = 30

Place = tuple[float, float, str | None]
"""x, y and the floor's name."""


class Stretch(NamedTuple):
    """A part of a track with no gap. A lone point is one of no length."""

    start: float
    end: float
    first: Place
    last: Place
    site: str
    doses: dict[str, tuple[float, float]]
    """By hazard: the dose, and its rate an hour at the end."""


def are_new(points: Points, known: Sequence[Stretch]) -> Mask:
    starts, ends = np.array([(-np.inf, -np.inf), *(own[:2] for own in known)]).T
    is_new: Mask = points.seconds > ends[np.searchsorted(starts, points.seconds, "right") - 1]
    return is_new


def add_up(
    tag: str, new: Points, known: Sequence[Stretch], conditions: Conditions, max_gap: float
) -> list[Stretch]:
    """The stretches to store. They join the known ones, so two loads give what one would."""
    site = conditions.site
    points, is_new = _with_ends(new, known, site)
    seconds = points.seconds
    linked = (np.diff(seconds) <= max_gap) & (is_new[:-1] | is_new[1:])
    goes_on = np.append(False, linked[:-1] & (np.diff(seconds[:-1] // QUARTER) == 0))[: len(linked)]
    firsts = np.flatnonzero(linked & ~goes_on)
    lasts = np.flatnonzero(linked & ~np.append((linked & goes_on)[1:], False)[: len(linked)]) + 1
    lone = np.flatnonzero(is_new & ~np.append(linked, False) & ~np.append(False, linked))
    middles, hours = _pieces(points, linked, conditions.changes)
    owners = np.searchsorted(seconds[firsts], middles.seconds, "right") - 1
    ends = np.searchsorted(middles.seconds, seconds[lasts]) - 1
    doses = {
        hazard: [
            *zip(np.bincount(owners, rates * hours).tolist(), rates[ends].tolist(), strict=True),
            *[(0.0, 0.0)] * len(lone),
        ]
        for hazard, rates in conditions.received(tag, middles).items()
    }
    starts, stops = points.where(np.append(firsts, lone)), points.where(np.append(lasts, lone))
    parts = (
        starts.seconds.tolist(),
        stops.seconds.tolist(),
        _places(starts, site),
        _places(stops, site),
    )
    before = {own.end: own for own in known}
    made = (
        Stretch(
            start, end, first, last, site.digest, {hazard: own[at] for hazard, own in doses.items()}
        )
        for at, (start, end, first, last) in enumerate(zip(*parts, strict=True))
    )
    return [_joined(before.get(own.start), own) for own in made]


def _places(points: Points, site: Site) -> list[Place]:
    names = {number: name for name, number in site.floors.items()}
    floors = map(names.get, points.floors.tolist())
    return list(zip(points.x.tolist(), points.y.tolist(), floors, strict=True))


def ends_of(stretches: Sequence[Stretch], site: Site) -> Points:
    rows = [
        (second, x, y, site.floors.get(floor or "", ANYWHERE))
        for own in stretches
        for second, (x, y, floor) in ((own.start, own.first), (own.end, own.last))
    ]
    seconds, x, y, floors = np.reshape(rows, (-1, 4)).T
    return Points(seconds, x, y, floors.astype(np.int16))


def _with_ends(new: Points, known: Sequence[Stretch], site: Site) -> tuple[Points, Mask]:
    both = Points.joined([new, ends_of(known, site)])
    order = np.unique(both.seconds, return_index=True)[1]
    return both.where(order), order < len(new.seconds)


def _pieces(points: Points, linked: Mask, changes: Floats) -> tuple[Points, Floats]:
    """The middle and the hours of each piece of the way, cut where any condition changes."""
    seconds, steps = points.seconds, np.diff(points.seconds)
    cuts = np.where(linked, np.ceil(steps / _LONGEST_STEP) - 1, 0).astype(int)
    counts = np.arange(cuts.sum()) - (cuts.cumsum() - cuts).repeat(cuts) + 1
    ticks = seconds[:-1].repeat(cuts) + counts * _LONGEST_STEP
    inside = changes[(changes > seconds[0]) & (changes < seconds[-1])]
    edges = np.unique(np.concatenate([seconds, ticks, inside]).round(3))
    step = np.searchsorted(seconds, edges[:-1], "right") - 1
    kept = linked[step]
    middles, step = ((edges[:-1] + edges[1:]) / 2)[kept], step[kept]
    gone = (middles - seconds[step]) / steps[step]
    x, y = (own[step] + gone * np.diff(own)[step] for own in (points.x, points.y))
    return Points(middles, x, y, points.floors[step + (gone > 0.5)]), np.diff(edges)[kept] / 3600


def _joined(earlier: Stretch | None, later: Stretch) -> Stretch:
    if earlier is None or earlier.start // QUARTER != later.start // QUARTER:
        return later
    if earlier.site != later.site or earlier.start == earlier.end:
        return later
    doses = {
        name: (dose + earlier.doses[name][0], rate) for name, (dose, rate) in later.doses.items()
    }
    return later._replace(start=earlier.start, first=earlier.first, doses=doses)

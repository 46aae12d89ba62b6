"""Whom a region is compared with."""

import numpy as np

from epivane.arrays import Ints
from epivane.forecasting.work import Work

_NEIGHBOURS = 7


def neighbours_of(work: Work) -> dict[int, Ints]:
    """By shown row: the nearest regions, or with no coordinates those most like it in size."""
    places, history = work.panel.places, work.history
    lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places], dtype=float)).T
    points = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    sizes = np.log1p(np.nansum(history.repaired.counts, axis=1))
    found = {}
    for row in work.shown_rows.tolist():
        distances = np.linalg.norm(points - points[row], axis=1)
        if np.isfinite(distances).sum() < 2:
            distances = np.abs(sizes - sizes[row])
        distances[history.is_total] = distances[row] = np.nan
        nearest = np.argsort(distances, kind="stable")[:_NEIGHBOURS]
        found[row] = nearest[np.isfinite(distances[nearest])]
    return found

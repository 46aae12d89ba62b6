"""Lay the rows' values out as regions x periods."""

from dataclasses import dataclass

import numpy as np

from epivane.arrays import Floats, Ints, Mask, latest_true, next_true
from epivane.errors import InputError
from epivane.surveillance.reading import duplicates
from epivane.surveillance.reading.cadence import Cadence
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.regions import Regions
from epivane.surveillance.reading.shapes import Rows
from epivane.surveillance.reading.vocabulary import TOTAL_LABEL
from epivane.surveillance.versions import Versions

# 800 MB of floats: every US county, daily, for over eighty years.
MAX_CELLS = 100_000_000
# A row within this share of the sum of a country's provinces is their total.
_TOTAL_TOLERANCE = 0.02
# Below this, a match could be chance.
_SMALLEST_TOTAL = 100


@dataclass(frozen=True, eq=False)
class Grid:
    """Where each row goes. Every measure of a table shares it."""

    rows: Rows
    regions: Regions
    cadence: Cadence
    kept: Ints | slice
    """One row for each cell and version."""
    sums: Ints | None = None
    """For every row, the position in `kept` to which it is added."""

    def fill(self, values: Floats) -> tuple[Floats, Versions | None]:
        if self.sums is None:
            values = values[self.kept]
        else:
            known = np.bincount(self.sums, np.isfinite(values)) > 0
            values = np.where(known, np.bincount(self.sums, np.nan_to_num(values)), np.nan)
        series, period = self.regions.series[self.kept], self.cadence.positions[self.kept]
        shape = (len(self.regions.owner), len(self.cadence.dates))
        if self.rows.versions is not None:
            versions = Versions.from_rows(series, period, self.rows.versions[self.kept], values)
            return versions.latest(shape), versions
        reported = np.full(shape, np.nan)
        reported[series, period] = values
        if self.regions.parts is None:
            return reported, None
        listed = np.zeros(shape, dtype=bool)
        listed[series, period] = True
        return _add_parts(reported, listed, self.regions.owner, self.regions.parts), None


def lay_out(
    rows: Rows, regions: Regions, cadence: Cadence, target: str, add_duplicates: bool, notes: Notes
) -> Grid:
    name = rows.table.name
    check_size(name, len(regions.owner), len(cadence.dates))
    keys = regions.series * np.int64(len(cadence.dates)) + cadence.positions
    if rows.versions is not None:
        if regions.parts is not None:
            raise InputError(
                f"{name} has data versions of provinces, which are not added up; "
                f"give --region-column {regions.columns[-1]!r}."
            )
        versions = rows.versions.view(np.int64)
        keys = keys * (np.ptp(versions) + 1) + (versions - versions.min())
    shared = duplicates.shared_keys(keys)
    if not shared.any():
        return Grid(rows, regions, cadence, slice(None))
    if add_duplicates:
        done = "They are added up, as --add-duplicates asks."
        duplicates.report(rows, regions, shared, "several rows", done, notes)
        _, first, sums = np.unique(keys, return_index=True, return_inverse=True)
        return Grid(rows, regions, cadence, first, sums)
    repeats = duplicates.find_repeats(rows, regions, keys, shared, target, notes)
    return Grid(rows, regions, cadence, np.flatnonzero(~repeats))


def check_size(name: str, regions: int, periods: int) -> None:
    if regions * periods > MAX_CELLS:
        raise InputError(
            f"{name} spans {regions:,} regions and {periods:,} periods, over the limit of "
            f"{MAX_CELLS:,} cells; check --region-column and the years, or narrow it with --where."
        )


def _add_parts(values: Floats, listed: Mask, owner: Ints, parts: tuple[str, ...]) -> Floats:
    """A sum is a gap while one of its parts has a gap, since it would pass for a fall."""
    known = np.isfinite(values)
    expected = (latest_true(known) >= 0) & (next_true(listed) < values.shape[1])
    sums = np.full((int(owner.max()) + 1, values.shape[1]), np.nan)
    for region in range(len(sums)):
        members = _without_double_counts(np.flatnonzero(owner == region), values, parts)
        complete = known[members].any(axis=0) & ~(expected[members] & ~known[members]).any(axis=0)
        sums[region, complete] = np.nansum(values[members], axis=0)[complete]
    return sums


def _without_double_counts(members: Ints, values: Floats, parts: tuple[str, ...]) -> Ints:
    """A country's unnamed row is either its mainland or the total of its provinces."""
    sizes = np.nansum(values[members], axis=1)
    for member, size in zip(members, sizes, strict=True):
        matches = abs(sizes.sum() - 2 * size) <= _TOTAL_TOLERANCE * size and size >= _SMALLEST_TOTAL
        if TOTAL_LABEL.make_up(parts[member]) or (not parts[member] and matches):
            return np.array([member])
    return members

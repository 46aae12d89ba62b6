"""The repairs, in their order."""

from dataclasses import dataclass

import numpy as np

from epivane.arrays import Floats, Mask, latest_true, next_true
from epivane.surveillance.calendar import Period
from epivane.surveillance.findings import Kind
from epivane.surveillance.panel import Measure
from epivane.surveillance.repair.backlogs import find_backlogs
from epivane.surveillance.repair.negatives import repair_negatives
from epivane.surveillance.repair.silences import find_silences, spread


@dataclass(frozen=True, eq=False)
class Repaired:
    """Arrays of regions x periods."""

    counts: Floats
    """The best guess at each period's count: never negative, and NaN where nothing is known."""
    arrivals: Floats
    """Counts on the dates they were reported, less wrong totals, revisions and backlogs."""
    silent: Mask
    """Periods with no report, whose counts come, or are still to come, in a later one."""
    flags: dict[Kind, Mask]


def repair(measure: Measure, period: Period) -> Repaired:
    per_week = period.per_week
    known = np.isfinite(measure.reported)
    missing = ~known & (latest_true(known) >= 0) & (next_true(known) < known.shape[1])
    skipped = missing & measure.cumulative

    arrivals, blips, revisions = repair_negatives(np.where(skipped, 0, measure.counts), per_week)
    silences = find_silences(arrivals, skipped, per_week)
    unknown = silences.lost | silences.pending
    rates, covered = spread(np.where(unknown, np.nan, arrivals), silences.carried)
    excess = find_backlogs(rates, covered, ~silences.carried, per_week)
    arrivals = np.where(silences.lost, np.nan, arrivals - excess)
    counts, _ = spread(np.where(unknown, np.nan, arrivals), silences.carried)
    return Repaired(
        counts=counts,
        arrivals=arrivals,
        silent=silences.carried | silences.pending,
        flags={
            Kind.NOT_REPORTING: silences.stopped,
            Kind.BACKLOG: excess > 0,
            Kind.BLIP: blips,
            Kind.REVISED_DOWN: revisions,
            Kind.BATCHED: (silences.carried & ~skipped) | (silences.pending & ~silences.stopped),
            Kind.GAP: missing | silences.lost,
            Kind.OPENING_TOTAL: known & np.isnan(measure.counts),
        },
    )

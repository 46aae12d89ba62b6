"""Reads the limits of doses."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epivane.surveillance.reading.listing import Listing
from epivane.workers.exposure.columns import (
    bad_row,
    known_hazards,
    optional_texts,
)
from epivane.workers.exposure.hazards import (
    AIR,
    FULL_DOSE_DB,
    NOISE,
    Hazard,
    noise_factor,
    quanta_for,
)


def read_limits(listing: Listing, hazards: Mapping[str, Hazard]) -> dict[str, Hazard]:
    """Those that the table changes. It has dB(A) for a shift of noise, and a risk for air."""
    names, units = known_hazards(listing, list(hazards)), optional_texts(listing, "unit")
    shifts = listing.numbers(listing.require("shift_limit", "limit"), 1e-12)
    totals = listing.numbers(listing.find("cumulative_limit"), 1e-12)
    listing.note_unused()
    changed = {}
    for row, (name, unit, shift, total) in enumerate(
        zip(names, units, shifts.tolist(), totals.tolist(), strict=True)
    ):
        if name == AIR:
            if shift >= 1 or total >= 1:
                raise bad_row(
                    listing, row, "a limit for air is a chance of infection, such as 0.01"
                )
            shift, total = quanta_for(shift), quanta_for(total)
        if name == NOISE:
            if shift < 40 or shift > 140:
                raise bad_row(listing, row, "a shift's limit for noise is in dB(A), such as 80")
            shift = noise_factor(shift - FULL_DOSE_DB)
        before = hazards[name]
        changed[name] = replace(
            before,
            unit=unit if unit and name not in (AIR, NOISE) else before.unit,
            shift_limit=before.shift_limit if np.isnan(shift) else shift,
            cumulative_limit=None if np.isnan(total) else total,
        )
    return changed

"""Adds --country and --covariates to a Panel."""

from dataclasses import replace

import numpy as np

from epivane.arrays import Ints
from epivane.errors import InputError
from epivane.surveillance.findings import Finding, Kind
from epivane.surveillance.gazetteer import country_code, country_names
from epivane.surveillance.panel import Covariate, Panel
from epivane.surveillance.reading.covariates import Covariates, covariates_in
from epivane.surveillance.reading.errors import NothingKnownError
from epivane.surveillance.reading.linking import linked
from epivane.surveillance.reading.options import ReadOptions
from epivane.tables import Table
from epivane.tables.table import quoted
from epivane.wording import choices, counted, listed


def with_country(panel: Panel, typed: str) -> Panel:
    if (code := country_code(typed)) is None:
        raise InputError(
            f"--country {quoted(typed)} is unknown; give an English name, or an ISO code such as "
            f"UA. {choices(typed, country_names())}"
        )
    return replace(panel, places=tuple(replace(place, country=code) for place in panel.places))


def with_covariates(panel: Panel, table: Table, options: ReadOptions) -> Panel:
    """Of the options for the counts, those for dates and regions apply where they can."""
    own = ReadOptions(
        date_column=options.date_column and table.find(options.date_column),
        region_column=options.region_column and table.find(options.region_column),
        day_first=options.day_first,
        week_calendar=options.week_calendar,
        as_of=options.as_of,
    )
    try:
        found = covariates_in(table, own)
    except NothingKnownError:
        seen = f"{table.name} has nothing that was known before {options.as_of}."
        return replace(
            panel, findings=(*panel.findings, Finding(Kind.LEFT_OUT, seen, "It is not used."))
        )
    rows, findings = _rows(panel, found, table.name)
    served = "Used for", f"{(rows >= 0).sum():,} of {counted(len(rows), 'region')}"
    return replace(
        panel,
        covariates=(
            *panel.covariates,
            *(Covariate(measure, found.dates, found.period, rows) for measure in found.measures),
        ),
        sources=(
            *panel.sources,
            *(replace(source, understood=(*source.understood, served)) for source in found.sources),
        ),
        findings=(*panel.findings, *(f for f in found.findings if f.location is None), *findings),
    )


def _rows(panel: Panel, found: Covariates, name: str) -> tuple[Ints, list[Finding]]:
    everywhere = np.zeros(len(panel.locations), dtype=int)
    rows = linked(panel, found.locations) if found.names_regions else everywhere
    if not found.names_regions and len(rows) > 1:
        done = f"Its values are used for all {len(rows):,} regions."
        return rows, [Finding(Kind.ASSUMED, f"{name} names no place.", done)]
    if (rows >= 0).any():
        return rows, []
    theirs = listed(list(map(quoted, found.locations)), 3)
    if len(found.locations) == 1 and not any(place.country for place in panel.places):
        seen = f"{name} is for {theirs}, and the counts do not say which country they are from."
        return everywhere, [Finding(Kind.ASSUMED, seen, "Its values are used for every region.")]
    remedy = "give a file that has their country"
    if not any(place.country for place in panel.places):
        remedy = "say with --country which country the regions are in"
    raise InputError(
        f"{name} is for {theirs}, but the counts are for "
        f"{listed(list(map(quoted, panel.locations)), 3)}; spell the places alike, or {remedy}."
    )

"""Read one table into a Panel."""

from dataclasses import replace

import numpy as np

from epivane.errors import InputError
from epivane.surveillance.panel import SIMULATED_FILE, Measure, Panel, Source
from epivane.surveillance.reading.cadence import find_cadence
from epivane.surveillance.reading.combining import beside
from epivane.surveillance.reading.counts import read_cells, read_measure
from epivane.surveillance.reading.errors import NothingKnownError
from epivane.surveillance.reading.grid import Grid, Layout, settle_clashes
from epivane.surveillance.reading.hub_files import refuse_hub_output
from epivane.surveillance.reading.indicators import split_quantities
from epivane.surveillance.reading.measures import NAMELESS, Counted, find_measures
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.places import place_columns, places_in_rows
from epivane.surveillance.reading.regions import find_regions
from epivane.surveillance.reading.rows import Rows, Shape
from epivane.surveillance.reading.selection import describe_format, rows_where
from epivane.surveillance.reading.shapes import dated_rows
from epivane.surveillance.reading.strata import find_strata
from epivane.surveillance.reading.wide import with_regions_down
from epivane.tables import Table
from epivane.tables.table import quoted
from epivane.wording import counted, listed


def read_single(table: Table, options: ReadOptions, target_name: str | None = None) -> Panel:
    """--cumulative applies to this table unless `target_name` says that another has the target."""
    notes = Notes()
    describe_format(table, notes)
    refuse_hub_output(table, options)
    rows = dated_rows(rows_where(table, options, notes), options, notes)
    quantities = split_quantities(rows, options, notes)
    if quantities.typed:
        options = replace(options, value_column=None)
    panel = _read_rows(quantities.target, options, target_name, notes)
    siblings = list(panel.siblings)
    for other in quantities.siblings:
        try:
            measure = beside(panel, _read_rows(other, options, panel.measure.name, Notes()))
        except InputError as error:
            notes.left_out(str(error), f"The rows of {quoted(other.subject)} are not used.")
        else:
            notes.say("Also read", f"{measure.name} from the rows of {quoted(other.subject)}")
            siblings.append(measure)
    return replace(
        panel,
        siblings=tuple(sibling for sibling in siblings if np.isfinite(sibling.reported).any()),
        sources=(Source(table.name, table.sha256, notes.lines(), table.name == SIMULATED_FILE),),
        findings=tuple(notes.findings),
    )


def _read_rows(rows: Rows, options: ReadOptions, target_name: str | None, notes: Notes) -> Panel:
    rows = with_regions_down(rows, options, notes)
    notes.say("Shape", rows.shape.value)
    target, *others = find_measures(rows, options.value_column)
    layout, strata = _lay_out(rows, target, options, notes)
    grid = settle_clashes(layout, target.column, options.add_duplicates, notes)
    is_target = target_name is None or target.measure in (target_name, NAMELESS)
    measure = read_measure(grid, target, options.cumulative if is_target else None, notes)
    if not np.isfinite(measure.reported).any():
        error = InputError if options.as_of is None else NothingKnownError
        raise error(
            f"{rows.table.name} has only empty cells in {rows.origin(target.column)}; "
            "choose another column with --value-column, or a later --as-of."
        )
    siblings = _siblings(grid, others, measure, notes)
    places = places_in_rows(layout, notes)
    regions, cadence = layout.regions, layout.cadence
    used = {*regions.columns, *strata, *place_columns(rows.table).values(), target.column}
    used |= {other.column for other in others}
    if unused := [quoted(column) for column in rows.table.columns if column not in used]:
        notes.say("Not used", f"{'column' if len(unused) == 1 else 'columns'} {listed(unused, 8)}")
    notes.say("Period", f"{cadence.dates[0]} to {cadence.dates[-1]}")
    notes.say("Regions", counted(len(regions.locations), "region"))
    source = Source(rows.table.name, rows.table.sha256)
    return Panel(
        regions.locations, cadence.dates, cadence.period, measure, places, siblings, (source,)
    )


def _lay_out(
    rows: Rows, target: Counted, options: ReadOptions, notes: Notes
) -> tuple[Layout, tuple[str, ...]]:
    """The layout, and the columns of strata that it takes account of."""
    regions = find_regions(rows, options.region_column, target.column, notes)
    cadence = find_cadence(rows, regions.series, notes, options.any_dates)
    layout = Layout.of(rows, regions, cadence)
    if rows.shape is Shape.CASE_LIST or not layout.has_clashes:
        return layout, ()
    free = [name for name in rows.table.columns if name not in (*regions.columns, target.column)]
    values = read_cells(rows, target.column, Notes()).values
    strata = find_strata(rows.table, free, layout.keys, values, options.add_duplicates, notes)
    cadence = replace(cadence, positions=cadence.positions[strata.kept])
    layout = Layout.of(
        rows.filter(strata.kept), regions.filter(strata.kept), cadence, strata.summed
    )
    return layout, strata.columns


def _siblings(
    grid: Grid, others: list[Counted], target: Measure, notes: Notes
) -> tuple[Measure, ...]:
    """A bad cell in a column that nobody asked for does not stop the run."""
    siblings = []
    for other in others:
        try:
            siblings.append(read_measure(grid, other, None, notes, target))
        except InputError as error:
            notes.left_out(str(error), f"The {other.measure} are not used.")
    return tuple(siblings)

"""Read one table into a Panel."""

from collections import defaultdict

import numpy as np

from epivane.errors import InputError
from epivane.surveillance.panel import Measure, Panel, Source
from epivane.surveillance.reading import cumulative
from epivane.surveillance.reading.cadence import find_cadence
from epivane.surveillance.reading.grid import Grid, lay_out
from epivane.surveillance.reading.hub_files import refuse_hub_output, require_one_quantity
from epivane.surveillance.reading.measures import NAMELESS, Counted, find_measures
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.places import place_columns, places_in_rows
from epivane.surveillance.reading.regions import find_regions
from epivane.surveillance.reading.shapes import NothingKnownError, Rows, dated_rows
from epivane.surveillance.reading.vocabulary import CUMULATIVE, STRATUM, measure_labelled
from epivane.tables import Table
from epivane.tables.numbers import read_numbers
from epivane.tables.table import folded, quoted
from epivane.wording import choices, counted, listed


def read_single(table: Table, options: ReadOptions, target_name: str | None = None) -> Panel:
    """--cumulative applies to this table unless `target_name` says that another has the target."""
    notes = Notes()
    _describe_format(table, notes)
    refuse_hub_output(table, options)
    rows = dated_rows(_where(table, options, notes), options, notes)
    rows = _without_remarks(rows, notes)
    require_one_quantity(rows.table, options)
    target, *others = find_measures(rows, options.value_column, _context(rows))
    regions = find_regions(rows, options.region_column, target.column, notes)
    cadence = find_cadence(rows, regions.series, notes)
    grid = lay_out(rows, regions, cadence, target.column, options.add_duplicates, notes)
    is_target = target_name is None or target.measure in (target_name, NAMELESS)
    measure = _measure(grid, target, options.cumulative if is_target else None, notes)
    if not np.isfinite(measure.reported).any():
        error = InputError if options.as_of is None else NothingKnownError
        raise error(
            f"{table.name} has only empty cells in {_origin(rows, target)}; "
            "choose another column with --value-column, or a later --as-of."
        )
    siblings = _siblings(grid, others, measure, notes)
    places = places_in_rows(rows, regions, notes)
    used = {*regions.columns, *place_columns(table).values(), target.column}
    used |= {other.column for other in others}
    if unused := [quoted(column) for column in rows.table.columns if column not in used]:
        notes.say("Not used", f"{'column' if len(unused) == 1 else 'columns'} {listed(unused, 8)}")
    notes.say("Period", f"{cadence.dates[0]} to {cadence.dates[-1]}")
    notes.say("Regions", counted(len(regions.locations), "region"))
    source = Source(table.name, table.sha256, tuple(notes.understood.items()))
    return Panel(
        regions.locations,
        cadence.dates,
        cadence.period,
        measure,
        places,
        siblings,
        (source,),
        tuple(notes.findings),
    )


def _describe_format(table: Table, notes: Notes) -> None:
    notes.say("Format", table.form)
    if table.guessed_encoding:
        notes.assumed(
            f"{table.name} is not in UTF-8 and does not say what it is in.",
            f"It is read as {table.guessed_encoding}; if names look wrong, give --encoding.",
        )


def _where(table: Table, options: ReadOptions, notes: Notes) -> Table:
    wanted = defaultdict(list)
    for column, value in options.where:
        wanted[table.require(column, "--where")].append(value)
    for column, values in wanted.items():
        labels, codes = table.labels(column)
        kept = np.zeros(len(labels), dtype=bool)
        for value in values:
            matches = [label == value for label in labels]
            if not any(matches):
                matches = [folded(label) == folded(value) for label in labels]
            if not any(matches):
                raise InputError(
                    f"{table.name} has no row with {quoted(value)} in column {quoted(column)} "
                    f"for --where. {choices(value, labels)}"
                )
            kept |= matches
        table = table.filter(kept[codes])
        notes.say("Rows", f"where {quoted(column)} is {listed(list(map(quoted, values)), 5, 'or')}")
    return table


def _without_remarks(rows: Rows, notes: Notes) -> Rows:
    """In a wide table a footnote is a row with its first cell filled and no other."""
    frame = rows.table.frame
    if rows.cells_column is None or frame.width < 2 or not frame[rows.cells_column].has_nulls():
        return rows
    filled = np.any([cells.is_not_null().to_numpy() for cells in frame.get_columns()[1:]], axis=0)
    kept = np.isin(rows.table.lines, rows.table.lines[filled])
    if kept.all() or not kept.any():
        return rows
    texts = frame[:, 0].filter(~kept).drop_nulls().unique(maintain_order=True)
    notes.left_out(
        f"{rows.table.name} has rows with no counts: {listed(list(map(quoted, texts)), 3)}.",
        "They are left out.",
    )
    return rows.filter(kept)


def _context(rows: Rows) -> str:
    """What may name a nameless measure: a column like indicator=deaths, or the file's name."""
    table = rows.table
    for column in filter(STRATUM.make_up, table.columns):
        labels, _ = table.labels(column)
        if len(labels) == 1 and (measure := measure_labelled(labels[0])):
            return f"{labels[0]} {measure}"
    return table.name


def _origin(rows: Rows, counts: Counted) -> str:
    return "the date columns" if rows.cells_column else f"column {quoted(counts.column)}"


def _measure(
    grid: Grid, counts: Counted, told: bool | None, notes: Notes, target: Measure | None = None
) -> Measure:
    table, origin = grid.rows.table, _origin(grid.rows, counts)
    numbers = read_numbers(table, counts.column, whole=True)
    reported, versions = grid.fill(numbers.values)
    if told is None:
        name = table.name if grid.rows.cells_column else counts.column
        # 'Daily' in a file's name tells how often it is reported, not what its values are.
        if grid.rows.cells_column and not CUMULATIVE.occur_in(name):
            name = counts.measure
        follows = None if target is None else target.cumulative
        is_cumulative, reason = cumulative.is_cumulative(reported, name, notes, follows)
    else:
        is_cumulative, reason = told, f"as {'--cumulative' if told else '--incident'} says"
    label = "Counts" if target is None else "Also read"
    kind = cumulative.describe(is_cumulative)
    notes.say(label, f"{counts.measure} from {origin}, {kind} ({reason})")
    if target is None and (reported > np.floor(reported)).any():
        notes.assumed(
            f"{table.name} has fractions in {origin}, as rates and averages do.",
            "They are read as counts; --value-column chooses another column.",
        )
    if numbers.assumed:
        notes.say(label, numbers.assumed)
    return Measure(counts.measure, reported, is_cumulative, versions)


def _siblings(
    grid: Grid, others: list[Counted], target: Measure, notes: Notes
) -> tuple[Measure, ...]:
    """A bad cell in a column that nobody asked for does not stop the run."""
    siblings = []
    for other in others:
        try:
            siblings.append(_measure(grid, other, None, notes, target))
        except InputError as error:
            notes.left_out(str(error), f"The {other.measure} are not used.")
    return tuple(sibling for sibling in siblings if np.isfinite(sibling.reported).any())

"""Read what may drive an epidemic without counting it: mobility, weather, restrictions."""

from dataclasses import dataclass

from epivane.arrays import Dates
from epivane.errors import InputError
from epivane.surveillance.calendar import Period
from epivane.surveillance.findings import Finding
from epivane.surveillance.panel import Measure, Source
from epivane.surveillance.reading import cells
from epivane.surveillance.reading.cadence import find_cadence
from epivane.surveillance.reading.counts import read_cells
from epivane.surveillance.reading.grid import Layout, settle_clashes
from epivane.surveillance.reading.hierarchy import Regions
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.regions import describes_rows, find_regions_apart
from epivane.surveillance.reading.rows import Rows
from epivane.surveillance.reading.selection import describe_format, rows_where
from epivane.surveillance.reading.shapes import dated_rows
from epivane.surveillance.reading.vocabulary import names_no_count
from epivane.tables import Table, TableSource, read_table
from epivane.tables.table import quoted
from epivane.wording import listed


@dataclass(frozen=True, eq=False)
class Covariates:
    """Named quantities for regions x periods on one regular calendar."""

    locations: tuple[str, ...]
    dates: Dates
    period: Period
    measures: tuple[Measure, ...]
    """In the file's order."""
    names_regions: bool
    sources: tuple[Source, ...] = ()
    findings: tuple[Finding, ...] = ()


def read_covariates(source: TableSource, options: ReadOptions) -> Covariates:
    return covariates_in(
        read_table(source, encoding=options.encoding, sheet=options.sheet), options
    )


def covariates_in(table: Table, options: ReadOptions) -> Covariates:
    """Every column of numbers, or only `options.value_column`. Places are never added up."""
    notes = Notes()
    describe_format(table, notes)
    rows = dated_rows(rows_where(table, options, notes), options, notes, of_counts=False)
    notes.say("Shape", rows.shape.value)
    regions = find_regions_apart(rows, options.region_column, notes)
    columns = _columns(rows, regions, options.value_column)
    cadence = find_cadence(rows, regions.series, notes)
    layout = Layout.of(rows, regions, cadence)
    grid = settle_clashes(layout, columns[0], options.add_duplicates, notes)
    measures = []
    for column in columns:
        values, versions = grid.fill(read_cells(rows, column, notes, whole=False).values)
        measures.append(Measure(_name(rows, column), values, versions=versions))
    notes.say("Covariates", listed([quoted(measure.name) for measure in measures], 12))
    notes.say("Period", f"{cadence.dates[0]} to {cadence.dates[-1]}")
    return Covariates(
        locations=regions.locations,
        dates=cadence.dates,
        period=cadence.period,
        measures=tuple(measures),
        names_regions=bool(regions.columns),
        sources=(Source(table.name, table.sha256, notes.lines()),),
        findings=tuple(notes.findings),
    )


def _columns(rows: Rows, regions: Regions, typed: str | None) -> list[str]:
    table = rows.table
    if rows.cells_column:
        return [rows.cells_column]
    if typed:
        return [table.require(typed, "--value-column")]
    # 'Stringency index' is a quantity, although 'index' alone numbers rows.
    columns = [
        column
        for column in table.columns
        if column not in regions.columns
        and (names_no_count(column) or not describes_rows(column))
        and cells.holds_numbers(table, column)
    ]
    if not columns:
        raise InputError(
            f"{table.name} has no column of numbers among "
            f"{listed(list(map(quoted, table.columns)), 12)}; add one, or name it with "
            "--value-column."
        )
    return columns


def _name(rows: Rows, column: str) -> str:
    """Only the file's name says what the cells of a wide table are."""
    return rows.table.name.partition(".")[0] or column if rows.cells_column else column

"""Read one or more sources into one Panel."""

from collections.abc import Sequence
from dataclasses import replace

from epivane.errors import InputError
from epivane.surveillance.gazetteer import with_known_places
from epivane.surveillance.panel import Panel
from epivane.surveillance.reading.attaching import with_country, with_covariates
from epivane.surveillance.reading.combining import combine
from epivane.surveillance.reading.errors import NoSuchMeasureError, NothingKnownError
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.own_dates import with_own_dates
from epivane.surveillance.reading.places import with_locations
from epivane.surveillance.reading.single import read_single
from epivane.tables import Table, TableSource, read_table
from epivane.tables.reading import NoSheetsError, read_side_table


def read_panel(sources: Sequence[TableSource], options: ReadOptions) -> Panel:
    """The first source gives the target, unless `value_column` is found only in a later one."""
    if not sources:
        raise InputError("There is nothing to read; name a file of counts.")
    return read_tables(open_tables(sources, options), options)


def read_tables(tables: list[Table], options: ReadOptions) -> Panel:
    if len(tables) == 1:
        panel = read_single(tables[0], options)
    else:
        panel = combine(_read_each(tables, options), options.add_duplicates)
    if options.locations is not None:
        panel = with_locations(panel, read_side_table(options.locations, options.encoding))
    panel = with_known_places(panel)
    if options.country is not None:
        panel = with_country(panel, options.country)
    for source in options.covariates:
        panel = with_covariates(panel, read_side_table(source, options.encoding), options)
    if options.anomalies is not None:
        table = read_side_table(options.anomalies, options.encoding)
        panel = with_own_dates(panel, table, options.day_first)
    return panel


def open_tables(sources: Sequence[TableSource], options: ReadOptions) -> list[Table]:
    """--sheet is for those of the sources that have sheets."""
    tables, refusals = [], []
    for source in sources:
        try:
            tables.append(read_table(source, encoding=options.encoding, sheet=options.sheet))
        except NoSheetsError as refusal:
            refusals.append(refusal)
            if len(refusals) == len(sources):
                raise
            tables.append(read_table(source, encoding=options.encoding))
    return tables


def _read_each(tables: list[Table], options: ReadOptions) -> list[Panel]:
    """The target's Panel first. A file that lies wholly after the as-of date is passed over."""
    panels: list[Panel] = []
    others: list[Table] = []
    errors: list[InputError] = []
    for table in tables:
        target = panels[0].measure.name if panels else None
        try:
            panels.append(read_single(table, _applicable(options, table, tables), target))
        except NoSuchMeasureError as error:
            others.append(table)
            errors.append(error)
        except NothingKnownError as error:
            # Without the first file, another measure would silently become the target.
            if not panels and not options.value_column:
                raise
            errors.insert(0, error)
    if not panels:
        raise errors[0]
    for table in others:
        own = replace(_applicable(options, table, tables), value_column=None)
        panels.append(read_single(table, own, panels[0].measure.name))
    return panels


def _applicable(options: ReadOptions, table: Table, tables: list[Table]) -> ReadOptions:
    """Drop the options that name a column which only other tables have."""

    def applies(column: str | None) -> bool:
        if column is None or table.find(column):
            return True
        return not any(other.find(column) for other in tables)

    return replace(
        options,
        date_column=options.date_column if applies(options.date_column) else None,
        region_column=options.region_column if applies(options.region_column) else None,
        where=tuple(pair for pair in options.where if applies(pair[0])),
    )

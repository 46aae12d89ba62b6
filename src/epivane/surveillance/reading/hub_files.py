"""Tables of several quantities in one column of values, as forecast hubs publish them."""

from epivane.errors import InputError
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.vocabulary import QUANTITY
from epivane.tables import Table
from epivane.tables.numbers import looks_numeric
from epivane.tables.table import quoted
from epivane.wording import listed


def refuse_hub_output(table: Table, options: ReadOptions) -> None:
    """These repeat each date for every horizon and quantile, and most of them are no counts."""
    if options.value_column:
        return
    if table.find("oracle_value"):
        raise InputError(
            f"{table.name} is a hub's oracle output, which is laid out for scoring; "
            "give the hub's target-data/time-series file instead."
        )
    if table.find("output_type") and table.find("output_type_id"):
        raise InputError(
            f"{table.name} holds a hub's forecasts, not counts; "
            "give the hub's target-data/time-series file instead."
        )


def require_one_quantity(table: Table, options: ReadOptions) -> None:
    """Targets need not share a date or a version, so no clash of rows would give them away."""
    if options.add_duplicates:
        return
    named = (options.region_column or "", *(column for column, _ in options.where))
    settled = set(map(table.find, named))
    for column in filter(QUANTITY.make_up, table.columns):
        if column in settled or looks_numeric(table, column):
            continue
        if len(labels := list(filter(None, table.labels(column)[0]))) > 1:
            raise InputError(
                f"{table.name} holds {listed(list(map(quoted, labels)), 12)} in column "
                f"{quoted(column)}; choose one, as in --where {f'{column}={labels[0]}'!r}."
            )

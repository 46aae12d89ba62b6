"""Reads --flows: a row for each link, or a square table with a column for each destination."""

import numpy as np
from scipy import sparse

from epivane.arrays import Floats, Ints
from epivane.errors import InputError
from epivane.surveillance.reading import vocabulary
from epivane.surveillance.reading.listing import Listing, Names
from epivane.surveillance.reading.regions import describes_rows
from epivane.tables.numbers import looks_numeric
from epivane.tables.table import quoted
from epivane.wording import counted, listed

_ORIGINS = ("origin", "from", "source", "orig", "src", "o", "start", "откуда", "звідки")
_DESTINATIONS = ("destination", "to", "target", "dest", "dst", "d", "end", "куда", "куди")
_AMOUNTS = vocabulary.Terms(
    "flow* passenger* pax travel* commuter* trip* seat* route* flight* weight volume count value",
    "people persons поток* пассажир*",
)
_NO_AMOUNTS = vocabulary.Terms("distance* dist km miles duration minutes hours price fare")


def read_flows(listing: Listing, names: Names, flow_column: str | None) -> sparse.csr_array:
    file, notes, size = listing.table.name, listing.notes, len(names.names)
    origins, destinations, amounts = _square(listing, names) or _links(listing, names, flow_column)
    kept = (amounts > 0) & (origins != destinations)
    if not kept.any():
        raise InputError(
            f"{file} has no travel between two different nodes; fill it in, or leave out --flows "
            "to have it guessed from populations and distances."
        )
    flows = sparse.csr_array((amounts[kept], (origins[kept], destinations[kept])), (size, size))
    if repeats := int(kept.sum()) - flows.nnz:
        notes.assumed(
            f"{file} has {counted(repeats, 'more row')} than links.",
            "Rows for the same link are added up.",
        )
    if not flows.multiply(flows.T).nnz:
        flows = sparse.csr_array(flows + flows.T)
        notes.assumed(
            f"{file} lists no link in both directions.",
            "As many people are taken to travel back; list a return flow if that is wrong.",
        )
    notes.say("Links", f"{flows.nnz:,}; only their proportions count")
    return flows


def _links(listing: Listing, names: Names, typed: str | None) -> tuple[Ints, Ints, Floats]:
    origin, destination = _end(listing, _ORIGINS, names), _end(listing, _DESTINATIONS, names)
    ends = listing.positions(origin, names), listing.positions(destination, names)
    table = listing.table
    column = table.require(typed, "--flow-column") if typed else _amount_column(listing)
    if column is None:
        listing.notes.assumed(f"{table.name} has no column of amounts.", "Each row counts as one.")
        return *ends, np.ones(len(listing))
    listing.use(column)
    amounts = listing.numbers(column, 0, counts=_are_counts(listing, column))
    if blank := int(np.isnan(amounts).sum()):
        listing.notes.left_out(
            f"{table.name} has no amount in {counted(blank, 'row')}, first on {table.line_noun} "
            f"{table.lines[np.isnan(amounts).argmax()]}.",
            "Such links are left out.",
        )
    return *ends, amounts


def _end(listing: Listing, spellings: tuple[str, ...], names: Names) -> str:
    """The column of that name, or else one that names nodes, those like 'from_city' first."""
    if column := listing.find(*spellings):
        return column
    alike = [c for c in listing.unused if set(vocabulary.words(c)) & set(spellings)]
    for column in (*alike, *listing.unused):
        labels = listing.table.labels(column)[0]
        if sum(names.position(label) >= 0 for label in labels) > len(labels) / 2:
            listing.use(column)
            listing.notes.say("Links", f"column {quoted(column)} is taken as the {spellings[0]}")
            return column
    return listing.require(*spellings)


def _amount_column(listing: Listing) -> str | None:
    table = listing.table
    free = [column for column in listing.unused if not _NO_AMOUNTS.occur_in(column)]
    named = list(filter(_AMOUNTS.occur_in, free))
    others = [c for c in free if looks_numeric(table, c) and not describes_rows(c)]
    columns = [column for column in named if looks_numeric(table, column)] or others or named
    if len(columns) > 1:
        listing.notes.assumed(
            f"{table.name} has amounts in {listed(list(map(quoted, columns)))}.",
            "The first is used; --flow-column chooses another.",
        )
    return next(iter(columns), None)


def _are_counts(listing: Listing, column: str) -> bool:
    """Flows may be shares, such as 1.250, where the file's own decimal mark is used."""
    return not any(listing.table.decimal_mark in text for text in listing.table.labels(column)[0])


def _square(listing: Listing, names: Names) -> tuple[Ints, Ints, Floats] | None:
    table = listing.table
    first, *columns = table.columns
    if sum(names.position(column) >= 0 for column in columns) <= len(columns) / 2:
        return None
    listing.use(first, *columns)
    listing.notes.say("Shape", "square: from each row's node to each column's")

    def is_sum(name: str) -> bool:
        return names.position(name) < 0 and vocabulary.TOTAL_LABEL.make_up(name)

    columns = [column for column in columns if not is_sum(column)]
    listing.table = table.filter(~np.array(list(map(is_sum, listing.texts(first)))))
    origins = listing.positions(first, names)
    destinations = [names.require(column, f"{table.name}, header") for column in columns]
    amounts = [listing.numbers(c, 0, counts=_are_counts(listing, c)) for c in columns]
    return np.tile(origins, len(columns)), np.repeat(destinations, len(origins)), np.ravel(amounts)

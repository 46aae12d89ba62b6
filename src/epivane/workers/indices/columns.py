"""Columns that the tables of several indices have."""

import numpy as np

from epivane.errors import InputError
from epivane.surveillance.reading.listing import Listing
from epivane.tables.numbers import looks_numeric

_PERSON = ("person", "worker", "tag", "id", "name", "subject", "patient", "participant", "employee")
_OTHER_KEYS = ("file", "seqn", "no", "number", "unnamed 1")


def read_people(listing: Listing) -> list[str]:
    """Without names, each row is a person and goes by its number."""
    column = listing.find(*_PERSON, *(f"{name}_id" for name in _PERSON), *_OTHER_KEYS)
    if column is None:
        return [str(row + 1) for row in range(len(listing))]
    names = listing.texts(column)
    listing.refuse(np.array([not name for name in names]), column, "needs a name")
    return names


def numeric_columns(listing: Listing) -> list[str]:
    """Those that are still unused."""
    columns = [column for column in listing.unused if looks_numeric(listing.table, column)]
    if not columns:
        raise InputError(f"{listing.table.name} has no measures; add a column of numbers for each.")
    return columns

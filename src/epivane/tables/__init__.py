"""Bytes to plain tables and back: encoding, separator, header, dates, numbers; safe writing."""

from epivane.tables.reading import TableSource, read_table
from epivane.tables.table import Table

__all__ = ["Table", "TableSource", "read_table"]

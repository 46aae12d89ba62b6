"""Bring a table of any shape to dated rows, and cut those at the as-of date.

Nothing after this module sees a row that was unknown on the as-of date.
"""

from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from epivane.arrays import Dates, Mask
from epivane.errors import InputError
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.options import ReadOptions
from epivane.surveillance.reading.timeline import Timeline, find_timeline, version_column
from epivane.surveillance.reading.vocabulary import TOTAL_LABEL
from epivane.tables import Table
from epivane.tables.dates import looks_like_date, parse_dates, read_dates
from epivane.tables.table import as_text, column_names, quoted
from epivane.wording import counted


class NothingKnownError(InputError):
    """All of a table lies after the as-of date."""


@dataclass(frozen=True, eq=False)
class Rows:
    """A long table in which every row has a date."""

    table: Table
    """Without the columns that gave the dates and the versions."""
    days: Dates
    versions: Dates | None = None
    ends_weeks: bool = False
    cells_column: str | None = None
    """The column made of a wide table's cells. The file has no name for it."""

    def filter(self, kept: Mask) -> "Rows":
        if kept.all():
            return self
        versions = None if self.versions is None else self.versions[kept]
        return replace(self, table=self.table.filter(kept), days=self.days[kept], versions=versions)


def dated_rows(table: Table, options: ReadOptions, notes: Notes) -> Rows:
    across = [column for column in table.columns if looks_like_date(column)]
    if len(across) > 1 and not options.date_column:
        rows = _from_dates_across(table, across, options, notes)
    else:
        rows = _from_long(table, options, notes)
    rows = _with_versions(rows, version_column(table, options), options, notes)
    if options.as_of is None:
        return rows
    cut = np.datetime64(options.as_of, "D")
    known = rows.days < cut
    if rows.versions is not None:
        known &= rows.versions <= cut
    if not known.any():
        raise NothingKnownError(
            f"{table.name} has no counts that were known before {cut}; give a later --as-of."
        )
    notes.say("As of", f"{cut}: only what was known before that day is read")
    return rows.filter(known)


def _from_long(table: Table, options: ReadOptions, notes: Notes) -> Rows:
    notes.say("Shape", "long, a row for each date")
    timeline = find_timeline(table, options, notes)
    undated = np.isnat(timeline.days)
    if undated.any():
        _excuse_undated(table.filter(undated), timeline, notes)
    table = replace(table, frame=table.frame[_other_columns(table, timeline.columns)])
    if not table.columns:
        raise InputError(f"{table.name} has dates but no counts; add a column of counts.")
    return Rows(table, timeline.days, ends_weeks=timeline.ends_weeks).filter(~undated)


def _excuse_undated(undated: Table, timeline: Timeline, notes: Notes) -> None:
    """Notes, sums and repeated headers may lack a date. A count may not."""
    texts = []
    for row, cells in enumerate(pl.DataFrame(map(as_text, undated.frame)).iter_rows()):
        filled = [cell for cell in cells if cell]
        written = [cells[undated.columns.index(column)] or "" for column in timeline.columns]
        is_note = not any(cell[0].isdigit() for cell in filled) or filled[0].startswith("#")
        is_note |= len(filled) == 1 and bool(cells[0]) and any(map(str.isalpha, filled[0]))
        is_sum = any(map(TOTAL_LABEL.make_up, written if any(written) else filled))
        if not (is_note or is_sum):
            what = f"{quoted(' '.join(written))} is not a date" if any(written) else "it is empty"
            raise InputError(
                f"{undated.place(row)}: column {quoted(timeline.columns[-1])} should date the row, "
                f"but {what}; correct it (check --day-first or --month-first), or remove the row."
            )
        texts.append(" ".join(filled))
    notes.left_out(
        f"{undated.name} has {counted(len(texts), 'row')} of notes or sums with no date, "
        f"such as {quoted(texts[0])}.",
        "Such rows are left out.",
    )


def _from_dates_across(table: Table, across: list[str], options: ReadOptions, notes: Notes) -> Rows:
    parsed = parse_dates(across, f"{table.name}, header", options.day_first)
    others = _other_columns(table, tuple(across))
    unread = [name for name, day in zip(across, parsed.days, strict=True) if np.isnat(day)]
    unread += [name for name in others if name[0].isdigit() and name not in table.columns[:1]]
    if unread:
        raise InputError(
            f"{table.name}: {quoted(unread[0])} in the header is not a date, or repeats one; "
            "correct it (check --day-first or --month-first), or remove the column."
        )
    notes.say("Shape", "wide, a column for each date")
    notes.say("Dates", ", ".join(filter(None, ("in the header", parsed.order))))
    cells_column = column_names([*others, "value"])[-1]
    repeated = np.tile(np.arange(table.frame.height), len(across))
    cells = pl.concat([as_text(table.frame[column]) for column in across], rechunk=True)
    frame = pl.DataFrame(
        [*(table.frame[c].gather(repeated) for c in others), cells.alias(cells_column)]
    )
    long = replace(table, frame=frame, lines=table.lines[repeated])
    return Rows(long, np.repeat(parsed.days, table.frame.height), cells_column=cells_column)


def _with_versions(rows: Rows, column: str | None, options: ReadOptions, notes: Notes) -> Rows:
    if column is None:
        return rows
    table = rows.table
    versions = read_dates(table, column, options.day_first).days
    if (undated := np.isnat(versions)).any():
        raise InputError(
            f"{table.place(int(undated.argmax()))}: column {quoted(column)} holds no date; "
            "give every row the day on which its version was published."
        )
    notes.say("Versions", f"column {quoted(column)} gives the day on which each was published")
    table = replace(table, frame=table.frame[_other_columns(table, (column,))])
    return replace(rows, table=table, versions=versions)


def _other_columns(table: Table, used: tuple[str, ...]) -> list[str]:
    unwanted = set(used)
    return [column for column in table.columns if column not in unwanted]

"""Decide which column names the regions, and give every row its region."""

import re
import unicodedata
from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from epivane.arrays import Ints
from epivane.errors import InputError
from epivane.surveillance.reading import vocabulary
from epivane.surveillance.reading.notes import Notes
from epivane.surveillance.reading.shapes import Rows
from epivane.surveillance.reading.vocabulary import (
    CODE,
    COUNTRY,
    NAME,
    STRATUM,
    SUBDIVISION,
    TOTAL_LABEL,
)
from epivane.tables import Table
from epivane.tables.dates import looks_like_date
from epivane.tables.numbers import looks_numeric
from epivane.tables.table import quoted
from epivane.wording import listed

ONLY_REGION = "All"
"""The location of a table that names none."""

# In a code this short, letter case may be all that tells two places apart.
_LONGEST_CODE = 3
# Terminal colours, control characters and a final full stop are no part of a name.
_DEBRIS = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x1f\u200b\ufeff]|\.$")


@dataclass(frozen=True, eq=False)
class Regions:
    """A series is a region, or one of the parts that add up to it."""

    locations: tuple[str, ...]
    series: Ints
    """Each row's series."""
    owner: Ints
    """Each series' position in `locations`."""
    columns: tuple[str, ...] = ()
    parts: tuple[str, ...] | None = None
    """Each series' name within its region, where regions have parts."""

    def location_of(self, row: int) -> str:
        return self.locations[int(self.owner[self.series[row]])]


@dataclass(frozen=True, eq=False)
class _Column:
    name: str
    labels: list[str]
    codes: Ints

    @classmethod
    def of(cls, table: Table, name: str) -> "_Column":
        return cls(name, *table.labels(name))

    def renamed(self, names: list[str], codes: Ints) -> "_Column":
        """Give each row the name that its code points to; names may repeat."""
        labels = sorted(set(names))
        position = {label: at for at, label in enumerate(labels)}
        return _Column(self.name, labels, np.array([position[name] for name in names])[codes])

    @property
    def has_blanks(self) -> bool:
        return self.labels[0] == ""

    @property
    def holds_codes(self) -> bool:
        text = "".join(self.labels)
        return CODE.occur_in(self.name) or (text.isascii() and text == text.upper())


def names_places(column: str) -> bool:
    other_meanings = (
        vocabulary.NOT_A_REGION,
        vocabulary.POPULATION,
        vocabulary.LATITUDE,
        vocabulary.LONGITUDE,
        *vocabulary.MEASURES.values(),
    )
    if any(terms.occur_in(column) for terms in other_meanings):
        return False
    return COUNTRY.occur_in(column) or SUBDIVISION.occur_in(column)


def find_regions(rows: Rows, typed: str | None, value_column: str | None, notes: Notes) -> Regions:
    table = rows.table
    free = [name for name in table.columns if name not in (value_column, rows.cells_column)]
    places = [_Column.of(table, name) for name in free if names_places(name)]
    places = [column for column in places if column.labels != [""]]
    if typed:
        chosen = _Column.of(table, table.require(typed, "--region-column"))
    elif found := _choose(places, rows) or _unfamiliar(table, free):
        chosen = found
    else:
        notes.say("Regions", f"none named, so the one series is called {quoted(ONLY_REGION)}")
        return Regions((ONLY_REGION,), np.zeros(table.frame.height, np.int32), np.zeros(1, int))
    notes.say("Regions", f"column {quoted(chosen.name)}")
    chosen = _one_spelling(chosen, notes)
    others = [c for c in places if c.name != chosen.name and not CODE.occur_in(c.name)]
    return _with_hierarchy(chosen, others, table, notes)


def _choose(places: list[_Column], rows: Rows) -> _Column | None:
    """The finest division, by name rather than by code; but provinces may add up to countries."""
    names = [column for column in places if not column.holds_codes]
    finest_code = max((len(column.labels) for column in places), default=0)
    if finest_code > 1 and all(len(column.labels) == 1 for column in names):
        names = []
    candidates = names or places
    if not candidates:
        return None
    finest = max(
        candidates,
        key=lambda c: (
            len(c.labels),
            NAME.occur_in(c.name),
            not CODE.occur_in(c.name),
            not _is_country(c),
        ),
    )
    countries = [column for column in candidates if _is_country(column)]
    if countries and (finest.has_blanks or (rows.cells_column and len(candidates) == 2)):
        return countries[0]
    return finest


def _one_spelling(column: _Column, notes: Notes) -> _Column:
    """Join names that differ only as 'Kyiv' and 'KYIV' do, under the commonest spelling."""
    groups = defaultdict(list)
    for position, label in enumerate(column.labels):
        key = _DEBRIS.sub("", unicodedata.normalize("NFKC", label)).casefold()
        groups[key if len(key) > _LONGEST_CODE else label].append(position)
    if len(groups) == len(column.labels):
        return column
    uses, names = np.bincount(column.codes), list(column.labels)
    for group in (group for group in groups.values() if len(group) > 1):
        usual = names[max(group, key=lambda at: (uses[at], not names[at].isupper()))]
        spellings = listed([quoted(names[at]) for at in group])
        notes.assumed(f"{spellings} look like one region.", f"They are read as {quoted(usual)}.")
        for at in group:
            names[at] = usual
    return column.renamed(names, column.codes)


def _is_country(column: _Column) -> bool:
    return COUNTRY.occur_in(column.name)


def _fineness(column: _Column) -> tuple[bool, bool, int]:
    return not _is_country(column), vocabulary.LOCAL.occur_in(column.name), len(column.labels)


def _unfamiliar(table: Table, columns: list[str]) -> _Column | None:
    """With no known name to go by, the one column of text that varies."""
    texts = [
        _Column.of(table, name)
        for name in columns
        if not (STRATUM.occur_in(name) or _describes_time(name) or vocabulary.measure_named(name))
        and (CODE.make_up(name) or not looks_numeric(table, name))
    ]
    # A remark is mostly blank, and a row's identifier never repeats.
    texts = [
        column
        for column in texts
        if not column.has_blanks
        and len(column.labels) <= table.frame.height / 2
        and not looks_like_date(column.labels[0])
    ]
    varying = [column for column in texts if len(column.labels) > 1]
    candidates = [column for column in varying if not column.holds_codes] or varying or texts
    return candidates[0] if len(candidates) == 1 else None


def _describes_time(name: str) -> bool:
    terms = (vocabulary.DATE, vocabulary.WEEK, vocabulary.YEAR, vocabulary.SEASON)
    return any(term.occur_in(name) for term in terms)


def _pairs(first: _Column, second: _Column) -> tuple[list[tuple[str, str]], Ints]:
    """The distinct pairs of labels, and each row's position among them."""
    width = len(second.labels)
    pairs, codes = np.unique(first.codes * np.int64(width) + second.codes, return_inverse=True)
    return [(first.labels[pair // width], second.labels[pair % width]) for pair in pairs], codes


def _with_hierarchy(chosen: _Column, others: list[_Column], table: Table, notes: Notes) -> Regions:
    """Add up the parts of a region, and tell apart namesakes in different parents."""
    used: tuple[str, ...] = (chosen.name,)
    for other in sorted(others, key=lambda column: -len(column.labels)):
        pairs, codes = _pairs(chosen, other)
        if len(pairs) == len(chosen.labels) and not chosen.has_blanks:
            continue
        used = (chosen.name, other.name)
        if _fineness(other) > _fineness(chosen):
            # A sum at the foot of a table has its label in whichever column comes first.
            pairs = [(b, a) if not a and TOTAL_LABEL.make_up(b) else (a, b) for a, b in pairs]
            chosen = chosen.renamed([label for label, _ in pairs], codes)
            _refuse_blanks(chosen, table)
            notes.say(
                "Regions",
                f"the rows of {quoted(other.name)} are added up "
                f"(--region-column {quoted(other.name)} keeps them apart)",
            )
            position = {label: at for at, label in enumerate(chosen.labels)}
            owner = np.array([position[label] for label, _ in pairs])
            return Regions(tuple(chosen.labels), codes, owner, used, tuple(p for _, p in pairs))
        chosen = _qualified(chosen, pairs, codes)
        notes.say("Regions", f"blank or shared names are completed from {quoted(other.name)}")
        break
    _refuse_blanks(chosen, table)
    return Regions(tuple(chosen.labels), chosen.codes, np.arange(len(chosen.labels)), used)


def _qualified(column: _Column, pairs: list[tuple[str, str]], codes: Ints) -> _Column:
    uses = Counter(label for label, _ in pairs)
    names = [
        label if label and uses[label] == 1 else ", ".join(filter(None, (label, parent)))
        for label, parent in pairs
    ]
    return column.renamed(names, codes)


def _refuse_blanks(column: _Column, table: Table) -> None:
    if column.has_blanks:
        raise InputError(
            f"{table.place(int((column.codes == 0).argmax()))}: column {quoted(column.name)} names "
            "no region; fill it in, or choose another column with --region-column."
        )

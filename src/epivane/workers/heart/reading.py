"""Reads heartbeats: lists, tables and Polar's .hrm; intervals or beat times; ms or seconds."""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from epivane.arrays import Floats
from epivane.errors import InputError, check_range
from epivane.surveillance.reading.listing import Listing
from epivane.surveillance.reading.vocabulary import Terms, words
from epivane.tables import Table
from epivane.tables.archives import File, unpack
from epivane.tables.encoding import decode
from epivane.tables.numbers import MISSING, looks_numeric
from epivane.tables.reading import parse_table
from epivane.tables.table import quoted
from epivane.tables.times import DAY, read_times
from epivane.wording import counted, listed
from epivane.workers.heart.beats import POSSIBLE_MS, Beats

_LEAST_BEATS, _MOST_DAYS = 10, 31
_INTERVALS = Terms(
    "rr rri rrs ibi nn nni ppi pp interval* rrinterval* duration интервал* інтервал*"
)
_RATES = Terms("hr bpm pulse rate heartrate чсс пульс")
_UNITS = {"ms": 1, "s": 1000}
_NUMBERS = re.compile(r"[-+.,;\s\"]*\d[-+.,;\s\d\"eE]*")
_POLAR_INTERVALS = "238"


@dataclass(frozen=True)
class BeatOptions:
    column: str | None = None
    unit: str | None = None
    sample_rate: float | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        check_range("--sample-rate", self.sample_rate, 1, 1e6)
        if self.unit not in (None, *_UNITS):
            raise InputError(f"--unit '{self.unit}' is unknown; give ms or s.")
        if self.unit and self.sample_rate:
            raise InputError("Give either --unit or --sample-rate, not both.")


def beat_table(name: str, data: bytes, encoding: str | None) -> Table:
    """Devices often write no header, which the common reader needs."""
    file, text = unpack(File(name, data, None)), ""
    with suppress(InputError):
        text = decode(file.data, name, encoding).utf8.decode()
    lines = [(at, line.strip()) for at, line in enumerate(text.splitlines(), 1) if line.strip()]
    if "[HRData]" in text:
        table = _bare(name, _polar(name, text, lines), "a Polar .hrm file")
    elif (rows := [row for row in lines if row[1][0] not in "#%"]) and _is_bare(rows):
        table = _bare(name, rows, "numbers with no header")
    elif len(rows) > 1 and not re.search(r"[,;\t]", rows[0][1]) and _is_list(rows[1:]):
        table = _bare(name, rows[1:], "a list of numbers")
        table = replace(table, frame=table.frame.rename({"column 1": rows[0][1].strip('"*^')}))
    else:
        table = parse_table(data, name, encoding)
    return replace(table, sha256=hashlib.sha256(data).hexdigest())


def _is_bare(rows: list[tuple[int, str]]) -> bool:
    return bool(_NUMBERS.fullmatch(rows[0][1]))


def _is_list(rows: list[tuple[int, str]]) -> bool:
    return all(re.fullmatch(r"[\d.,]+", line) or line.lower() in MISSING for _, line in rows[:50])


def _polar(name: str, text: str, lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    if (mode := re.search(r"(?m)^Interval=(\d+)", text)) and mode[1] != _POLAR_INTERVALS:
        raise InputError(f"{name} holds heart rates, not beats; record in the watch's R-R mode.")
    start = next(at for at, (_, line) in enumerate(lines) if "[HRData]" in line) + 1
    ends = (at for at in range(start, len(lines)) if lines[at][1].startswith("["))
    return [(at, line.split()[0]) for at, line in lines[start : next(ends, None)]]


def _bare(name: str, rows: list[tuple[int, str]], form: str) -> Table:
    texts = [line.replace('"', "").strip(",;") for _, line in rows]
    # One comma on a line is a decimal mark, unless there are points, or a clock runs before it.
    firsts = [text.partition(",")[0] for text in texts[:50]]
    has_clock = len(set(firsts)) > 0.9 * len(firsts) and firsts == sorted(firsts, key=_as_number)
    seconds = [text.partition(",")[2] for text in texts[:50]]
    has_clock &= all(_as_number(own) >= POSSIBLE_MS[0] for own in seconds)
    splits = has_clock or any(re.search(r"\.\d*,|,\d*\.|,\d+,|, ", text) for text in texts[:50])
    cells = [re.split(r"[\s;,]+" if splits else r"[\s;]+", text) for text in texts]
    lines = np.array([at for at, _ in rows], int)
    if max(map(len, cells), default=0) >= _LEAST_BEATS:
        lines, cells = lines.repeat(list(map(len, cells))), [[one] for row in cells for one in row]
    columns = {
        f"column {at + 1}": [row[at] if at < len(row) else None for row in cells]
        for at in range(max(map(len, cells), default=1))
    }
    frame = pl.DataFrame(columns, dict.fromkeys(columns, pl.String))
    return Table(name, frame, lines, form, line_noun="line")


def _as_number(text: str) -> int:
    return int(text) if text.isdecimal() else 0


def read_beats(listing: Listing, options: BeatOptions) -> tuple[Beats, str]:
    """The beats, and what the file held."""
    name = listing.table.name
    _refuse_several_people(listing)
    listing.use(column := _choose_column(listing, options))
    values = _values(listing, column)
    if (absent := np.isnan(values) | ((values == 0) & (np.arange(len(values)) > 0))).any():
        seen = f"{name} has {counted(int(absent.sum()), 'empty or zero value')}."
        listing.notes.left_out(seen, "They are left out.")
    are_times = _rise(values[~absent])
    absent |= (values == 0) & (not are_times)
    if (~absent).sum() <= _LEAST_BEATS:
        raise InputError(f"{name} has too few beats; give over {_LEAST_BEATS}, and best 5 minutes.")
    if are_times:
        backwards = np.zeros(len(values), bool)
        backwards[np.flatnonzero(~absent)[1:]] = np.diff(values[~absent]) <= 0
        listing.refuse(backwards, column, "is no later than the beat before; correct or remove it")
    else:
        listing.refuse(values < 0, column, "is negative; correct or remove it")
    lengths = np.diff(values[~absent]) if are_times else values[~absent]
    unit, in_ms = _unit(float(np.median(lengths)), options, f"{name}, {quoted(column)}")
    beats = Beats.of((lengths * in_ms).round(6))
    if beats.seconds[-1] > _MOST_DAYS * DAY:
        raise InputError(
            f"{name} lasts over {_MOST_DAYS} days; split it, or correct its intervals."
        )
    listing.notes.say("Beats", held := f"{'beat times' if are_times else 'intervals'} in {unit}")
    return beats, held


def _refuse_several_people(listing: Listing) -> None:
    column = listing.find("person", "subject", "participant", "subject_id", "worker", "tag")
    if column and len(listing.table.labels(column)[0]) > 1:
        raise InputError(
            f"{listing.table.name} has several people in {quoted(column)}; give a file for each."
        )


def _values(listing: Listing, column: str) -> Floats:
    cells = listing.table.frame[column]
    if cells.dtype.is_temporal() or ":" in str(cells.drop_nulls().first()):
        return read_times(listing.table, column, day_first=True).seconds
    values = listing.numbers(column)
    # Among 812s, 1,012 has a thousands mark.
    is_mixed = (values > POSSIBLE_MS[0]).any() and ((values >= 1) & (values < 10)).any()
    if is_mixed and not _rise(values[~np.isnan(values)]):
        return listing.numbers(column, counts=True)
    return values


def _rise(values: Floats) -> bool:
    """Times do; no heart slows with nearly every beat."""
    return len(values) > 2 and bool((np.diff(values) > 0).mean() > 0.9)


def _choose_column(listing: Listing, options: BeatOptions) -> str:
    table = listing.table
    if options.column:
        return table.require(options.column, "--column")
    columns = [own for own in table.columns if not any(map(_RATES.make_up, words(own)))]
    named = [own for own in table.columns if any(map(_INTERVALS.make_up, words(own)))]
    named = [own for own in named if looks_numeric(table, own)]
    for candidates in (named, columns):
        if len(candidates) == 1:
            return candidates[0]
        likely = dict(_like_beats(listing, candidates))
        intervals = [own for own, are_times in likely.items() if not are_times]
        if len(chosen := intervals or list(likely)) == 1:
            return chosen[0]
    raise InputError(
        f"{table.name} has no one column of RR intervals or beat times, and heart rates will not "
        f"do; give --column. It has {listed(list(map(quoted, table.columns)), 12)}."
    )


def _like_beats(listing: Listing, columns: list[str]) -> Iterator[tuple[str, bool]]:
    """The columns that could be beats, and whether each holds times."""
    for column in columns:
        with suppress(InputError):
            values = _values(listing, column)
            values = values[~np.isnan(values)]
            lengths = np.diff(values) if _rise(values) else values
            # A row number or a flag hardly varies.
            if len(np.unique(lengths.round(6))) > 3:
                _unit(float(np.median(lengths)), BeatOptions(), "")
                yield column, _rise(values)


def _unit(usual: float, options: BeatOptions, place: str) -> tuple[str, float]:
    units: dict[str, float] = {
        name: ms for name, ms in _UNITS.items() if options.unit in (None, name)
    }
    if options.sample_rate:
        units = {f"samples at {options.sample_rate:g} Hz": 1000 / options.sample_rate}
    for unit, in_ms in units.items():
        if POSSIBLE_MS[0] <= usual * in_ms <= POSSIBLE_MS[1]:
            return unit, in_ms
    raise InputError(
        f"{place}: {usual:g} is no heartbeat's length in {' or '.join(units)}; give RR intervals "
        "or beat times, not heart rates, and check --column, --unit and --sample-rate."
    )

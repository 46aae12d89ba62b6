from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import pandas as pd
import polars as pl
import pytest

from epivane import InputError
from epivane.tables import pieces, read_table
from epivane.tables.times import read_times

MOMENT = datetime(2024, 3, 14, 15, 30, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-14 15:30:00",
        "2024-03-14T15:30",
        "2024-03-14T15:30:00.000Z",
        "2024-03-14T15:30:00+02:00",
        "14.03.2024 15:30",
        "14.03.2024 15:30:00",
        "3/14/2024 3:30 PM",
        "14 Mar 2024 15:30:00",
        "1710430200",
        "1710430200000",
        "45365.645833333",
    ],
)
def test_a_time_is_the_clocks_as_written(read, text):
    assert read_times(read(f"tag,time\na,{text}\n"), "time").seconds.tolist() == [MOMENT]


def test_a_zone_places_the_times_that_state_no_offset(read):
    table = read("tag,time\na,2024-03-14 17:30\nb,2024-03-14 10:30-05:00\nc,2024-03-14 15:30Z\n")
    assert read_times(table, "time", zone=ZoneInfo("Europe/Kyiv")).seconds.tolist() == [MOMENT] * 3


def test_an_impossible_time_is_named(read):
    with pytest.raises(InputError, match=r"line 3: '2024-03-14 15:70'.* is not a time"):
        read_times(read("tag,time\na,2024-03-14 15:30\nb,2024-03-14 15:70\n"), "time")


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_pieces_are_the_whole_file_with_its_line_numbers(read, tmp_path, monkeypatch, ending):
    whole = read(ending.join(["tag;x", *(f"t{own};{own},5" for own in range(500))]))
    monkeypatch.setattr(pieces, "PIECE_BYTES", 700)
    parts = list(pieces.read_pieces(tmp_path / "t.csv", None, "tracks"))
    assert len(parts) > 5
    assert pl.concat(own.frame for own in parts).equals(whole.frame)
    assert [line for own in parts for line in own.lines] == list(range(2, 502))
    assert parts[-1].sha256 == whole.sha256


def test_a_frames_times_keep_their_zone():
    frame = pd.DataFrame({"time": pd.to_datetime(["2024-03-14 15:30"], utc=True)})
    assert read_times(read_table(frame), "time", zone=ZoneInfo("Europe/Kyiv")).seconds == [MOMENT]


def test_offsets_that_change_within_a_column_are_each_applied(read):
    table = read("tag,time\na,2024-03-14T21:00:00+05:30\nb,2024-03-14T12:00:00.000-03:30\n")
    assert read_times(table, "time", zone=ZoneInfo("UTC")).seconds.tolist() == [MOMENT] * 2


def test_parquet_comes_in_pieces_too(tmp_path, monkeypatch):
    (whole := pl.DataFrame({"x": range(500)})).write_parquet(path := tmp_path / "t.parquet")
    monkeypatch.setattr(pieces, "PIECE_BYTES", 800)
    monkeypatch.setattr(pieces, "_SMALL_PARQUET", 0)
    parts = list(pieces.read_pieces(path, None, "tracks"))
    assert [own.lines[0] for own in parts] == [1, 101, 201, 301, 401]
    assert pl.concat(own.frame for own in parts).equals(whole)

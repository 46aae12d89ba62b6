import gzip
import hashlib
from datetime import date

import pandas as pd
import polars as pl
import pytest

from epivane.errors import InputError
from epivane.tables import limits, read_table
from epivane.tables.dates import read_dates

PLAIN = "date,region,cases\n2024-01-01,Київська,5\n2024-01-02,01,\n"
ROWS = [("2024-01-01", "Київська", "5"), ("2024-01-02", "01", None)]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "t.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


@pytest.mark.parametrize(
    "content",
    [
        *(PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1251", "koi8_u")),
        *(PLAIN.replace(",", separator) for separator in (";", "\t", "|", " , ")),
        *(PLAIN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n")),
        gzip.compress(PLAIN.encode()),
        "sep=;\n" + PLAIN.replace(",", ";"),
        "Cases, by region\n\n" + PLAIN,
        PLAIN.replace(",Київська", ', "Київська" '),
    ],
    ids=range(17),
)
def test_dialects_give_the_same_cells(read, content):
    assert read(content).frame.select("date", "region", "cases").rows() == ROWS


def test_western_code_page_is_guessed_and_says_so(read):
    table = read("région,cas\nCôte-d’Or,1\n".encode("cp1252"))
    assert (table.frame.row(0), table.guessed_encoding) == (("Côte-d’Or", "1"), "cp1252")


def test_lines_count_titles_empty_rows_and_line_breaks_in_cells(read):
    assert read("Title\n\na,b\n1,2\n\n3,4\n").lines.tolist() == [4, 6]
    assert read('a,b\n1,"x\ny"\n3,4\n').lines.tolist() == [2, 4]


def test_any_header_gives_distinct_usable_names(read):
    table = read("n,n,,*,^n.*$\n1,2,3,4,5\n")
    assert table.columns == ["n", "n (2)", "unnamed 3", "(*)", "(^n.*$)"]


def test_source_is_named_without_its_folder_and_hashed(read):
    table = read(PLAIN)
    assert (table.name, table.sha256) == ("t.csv", hashlib.sha256(PLAIN.encode()).hexdigest())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "t.csv is empty"),
        (b"a,b\n", "no rows below its header"),
        (b"a,b\n1,2\n3,4\n5,6,7\n", "line 4: 3 cells"),
        (b'a,b\n1,2\n3,"4\n5,6\n', "line 3: a quotation mark"),
        (bytes(range(256)), "binary file"),
        (b"PK\x03\x04...", "workbook"),
        (b'[{"a": 1', "line 1, character 9: the JSON is malformed"),
        (b"<!DOCTYPE html>", "web page"),
        (b"PAR1....", "damaged or incomplete Parquet"),
        (gzip.compress(PLAIN.encode())[:-9], "damaged or incomplete gzip"),
        ("地区,病例\n北京市,1\n黑龙江省,2\n".encode("gbk"), "--encoding"),
    ],
    ids=range(11),
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_missing_file_folder_and_wrong_options(read, tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv does not exist"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(InputError, match="is a folder"):
        read_table(tmp_path)
    with pytest.raises(InputError, match="--sheet"):
        read(PLAIN, sheet="one")
    with pytest.raises(InputError, match="not a known text encoding"):
        read(PLAIN, encoding="klingon")


def test_unpacked_size_is_limited(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(InputError, match="larger than the limit"):
        read(gzip.compress(b"1,2\n" * 1000))


def test_frames_keep_their_index_and_local_dates():
    index = pd.date_range("2024-03-01", periods=2, tz="Asia/Tokyo")
    table = read_table(pd.DataFrame({"code": ["01", None], "n": [1, 2]}, index=index))
    assert read_dates(table, "index").days.tolist() == [date(2024, 3, 1), date(2024, 3, 2)]
    assert table.frame["code"].to_list() == ["01", None]
    assert read_table(pl.LazyFrame({"n": [1]})).frame.rows() == [(1,)]
    with pytest.raises(InputError, match="not a table"):
        read_table([1, 2])

import numpy as np
import polars as pl
import pytest

from epivane.errors import InputError
from epivane.tables import read_table
from epivane.tables.dates import parse_dates
from epivane.tables.numbers import read_numbers


def numbers(*cells):
    return read_numbers(read_table(pl.DataFrame({"n": cells})), "n", whole=True).values


@pytest.mark.parametrize(
    "text",
    [
        *("2024-03-14", "2024/3/14", "20240314", "14.03.2024", "3/14/24", "14-Mar-24"),
        *("14Mar2024", "March 14, 2024", "2024-03-14T23:30:00-05:00", "3/14/2024 6:00 PM"),
    ],
)
def test_spellings_of_a_date(text):
    assert str(parse_dates([text], "t").days[0]) == "2024-03-14"


def test_one_date_settles_the_order_for_all():
    assert str(parse_dates(["01/02/2024", "13/02/2024"], "t").days[0]) == "2024-02-01"
    assert str(parse_dates(["01/02/2024", "02/13/2024"], "t").days[0]) == "2024-01-02"
    with pytest.raises(InputError, match="one way"):
        parse_dates(["13/02/2024", "02/13/2024"], "t")


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (("1 211", "1\u00a0000 000"), [1211, 1e6]),
        (("1,211", "1,300"), [1211, 1300]),
        (("1.211", "950"), [1211, 950]),
        (("1.211", "12.5"), [1.211, 12.5]),
        (("1.211,5", "−3"), [1211.5, -3]),
        (("1e3", "n/a"), [1000, np.nan]),
    ],
)
def test_spellings_of_numbers(cells, expected):
    np.testing.assert_array_equal(numbers(*cells), expected)


@pytest.mark.parametrize(
    ("cells", "message"),
    [(("7", "<5"), "row 2: '<5'"), (("1.211", "1.300"), "thousands mark"), (("1e999",), "large")],
)
def test_doubtful_numbers_are_refused(cells, message):
    with pytest.raises(InputError, match=message):
        numbers(*cells)

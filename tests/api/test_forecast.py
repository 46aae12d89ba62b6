import pandas as pd
import polars as pl
import pytest

import epivane


def test_a_path_and_both_kinds_of_frame_give_the_same_forecast(inputs):
    path = inputs / "with_total_row.csv"
    expected = epivane.forecast(epivane.read(path), horizon=3).to_polars()
    for frame in (pd.read_csv(path, parse_dates=["date"]), pl.read_csv(path)):
        assert epivane.forecast(epivane.read(frame), horizon=3).to_polars().equals(expected)


def test_a_result_converts_saves_and_shows_itself(inputs, tmp_path):
    result = epivane.forecast(inputs / "backlog_dump.csv")
    result.save(tmp_path)
    saved = pd.read_csv(tmp_path / "forecast.csv", parse_dates=["as_of", "date"])
    pd.testing.assert_frame_equal(result.to_pandas(), saved, check_dtype=False)
    assert result._repr_html_().startswith("<iframe")
    assert any("2024-02-24" in finding for finding in result.findings)


def test_every_public_name_resolves_and_no_other():
    assert all(getattr(epivane, name).__name__ == name for name in epivane.__all__)
    with pytest.raises(AttributeError):
        epivane.run_forecast  # noqa: B018

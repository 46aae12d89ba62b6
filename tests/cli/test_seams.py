"""Where one command's result, or its folder, meets another command."""

import pytest
from stand_ins import counts

import epivane


@pytest.fixture(scope="module")
def deaths():
    return epivane.forecast(counts(column="deaths"), model="growth")


def test_a_forecast_of_deaths_is_not_quietly_taken_for_cases(deaths, tmp_path):
    deaths.save(tmp_path, report=False)
    from_file, from_result = (
        epivane.clinic_infections(example=True, cases=own)
        for own in (tmp_path / "forecast.csv", deaths)
    )
    assert from_file.to_polars().equals(from_result.to_polars())
    for result in (from_file, from_result):
        assert "is of deaths, not cases" in result.findings[0]


def test_a_panel_serves_as_its_table_does():
    from_table, from_panel = (
        epivane.clinic_infections(example=True, cases=own)
        for own in (counts(), epivane.read(counts()))
    )
    assert from_table.to_polars().equals(from_panel.to_polars())


def test_a_forecast_is_not_read_as_counts(deaths):
    with pytest.raises(epivane.InputError, match="holds forecasts, not counts"):
        epivane.read(deaths.to_polars(), add_duplicates=True)


def test_another_commands_folder_is_warned_of(deaths, run, tmp_path):
    deaths.save(tmp_path, report=False)
    command = "hrv", "--example", "--no-report", "--out", tmp_path
    assert "has the results of epivane forecast" in run(*command)[2]
    assert "has the results" not in run(*command)[2]


def test_one_chosen_region_is_named_in_the_first_sentence():
    for result in (
        epivane.forecast(counts(), model="growth", regions="Spain"),
        epivane.situation_report(counts(), regions="Spain"),
    ):
        assert "Spain" in repr(result).splitlines()[0]

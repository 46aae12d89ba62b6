import json

import polars as pl
import pytest

JHU = "jhu/time_series_covid19_confirmed_global.csv"


def test_prophet_on_the_real_files_and_again_from_its_settings(run, data, tmp_path):
    common = ["forecast", data / JHU, "--model", "prophet", "--region", "Ukraine"]
    common += ["--as-of", "2022-02-20", "--out", tmp_path, "--history", tmp_path / "past"]
    for name in ("oxcgrt_stringency.csv.gz", "kyiv_weather_daily_2022.csv"):
        common += ["--covariates", data / "covariates" / name]
    assert run(*common)[0] == 0
    first = (tmp_path / "forecast.csv").read_bytes()
    assert set(pl.read_csv(tmp_path / "components.csv")["component"]) == {
        *("trend", "weekly", "short", "waves"),
        *("holidays", "after holidays", "stringency changes", "warm, dry days"),
    }
    assert run(*common, "--settings", tmp_path / "settings.json")[0] == 0
    assert (tmp_path / "forecast.csv").read_bytes() == first
    record = (tmp_path / "run.json").read_text()
    assert str(data) not in record
    assert json.loads(record)["options"]["settings"]["name"] == "settings.json"
    assert [path.name for path in (tmp_path / "past").iterdir()] == ["forecast-2022-02-20.zip"]


def test_a_backtest_runs_prophet_and_warns_of_foreseen_dates(run, inputs, tmp_path):
    source, dates = inputs / "backlog_dump.csv", tmp_path / "dates.csv"
    dates.write_text(f"date\n{pl.read_csv(source)['date'][30]}\n")
    options = ["--model", "prophet", "--anomalies", dates, "--country", "PL", "--folds", 2]
    status, out, err = run("backtest", source, "--out", tmp_path, *options)
    assert status == 0
    assert "prophet" in out
    assert "given to every origin in advance" in err


def test_what_prophet_lacks_and_other_models_ignore_is_said(run, inputs, tmp_path):
    common = ["forecast", inputs / "backlog_dump.csv", "--out", tmp_path, "--no-report"]
    assert "No national holidays are known" in run(*common, "--model", "prophet")[2]
    (tmp_path / "dates.csv").write_text("date\n2024-01-05\n")
    _, _, err = run(*common, "--model", "growth", "--anomalies", tmp_path / "dates.csv")
    assert "for --model prophet only" in err
    assert "settings.json is from an earlier run" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["forecast", "--folds", 1], "add --model prophet"),
        (["backtest", "--no-holidays"], "add --model prophet"),
        (["forecast", "--model", "prophet", "--folds", -1], "give 0 to"),
        (["forecast", "--model", "prophet", "--form", "logs"], "Did you mean 'log'"),
        (["forecast", "--model", "prophet", "--damping", "nan"], "at most 1"),
        (["forecast", "--model", "prophet", "--settings", "none.json"], "does not exist"),
        (["explore", "--date", "2024-01-05"], "add --covariates"),
        (["explore", "--country", "Narnia"], "'Narnia' is unknown"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(
    run, inputs, tmp_path, options, message
):
    status, _, err = run(*options, inputs / "backlog_dump.csv", "--out", tmp_path / "out")
    assert (status, message in err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_explore_finds_ukraines_week_and_waves(run, data, tmp_path):
    mobility = data / "covariates/google_mobility_ukraine.csv"
    options = ["--region", "Ukraine", "--as-of", "2022-02-24", "--covariates", mobility]
    status, out, _ = run("explore", data / JHU, "--out", tmp_path, *options, "--date", "2020-10-02")
    assert status == 0
    assert "A cycle of 7 days stands out" in out
    peaks = pl.read_csv(tmp_path / "waves.csv")["peak"].str.head(7)
    assert peaks.to_list() == ["2020-11", "2021-04", "2021-11", "2022-02"]
    assert pl.read_csv(tmp_path / "drivers.csv")["date"].to_list() == ["2020-10-02"] * 6

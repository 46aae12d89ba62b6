import polars as pl


def test_totals_are_written_as_new_counts_before_repair(run, inputs, tmp_path):
    source = inputs / "total_revised_down.csv"
    status, out, err = run("inspect", source, "--out", tmp_path / "tidy.csv")
    tidy, totals = pl.read_csv(tmp_path / "tidy.csv"), pl.read_csv(source)["total_cases"]
    assert status == 0
    assert tidy.columns == ["location", "date", "value"]
    assert tidy["value"].cum_sum().to_list() == totals.to_list()
    assert "cumulative" in out
    assert "fell by 13" in err


def test_the_input_is_never_overwritten(run, inputs, tmp_path):
    source = tmp_path / "codes.csv"
    source.write_bytes((inputs / "codes.csv").read_bytes())
    assert run("inspect", source, "--out", source)[0] == 2
    assert source.read_bytes() == (inputs / "codes.csv").read_bytes()


def test_a_table_with_no_counts_is_shown_as_covariates_and_not_forecast(run, tmp_path):
    source = tmp_path / "weather.csv"
    rows = "".join(f"2024-01-{day:02},{day / 2 - 3},{day + 0.5}\n" for day in range(1, 21))
    source.write_text(f"date,temperature,humidity\n{rows}")
    status, out, err = run("inspect", source)
    assert status == 0
    assert "temperature and humidity" in out
    assert "no counts" in err
    assert run("inspect", source, "--out", tmp_path / "tidy.csv")[0] == 2
    assert run("forecast", source, "--out", tmp_path)[0] == 2

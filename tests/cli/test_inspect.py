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

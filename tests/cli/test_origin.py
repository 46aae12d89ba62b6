"""`epivane origin` and `epivane simulate` on files, good and bad."""

import json

import polars as pl
import pytest
from xlsxwriter import Workbook

NODES = (
    "name,population,lat,lon\nAlba,900000,50,10\nBrno,400000,51,12\nCelle,300000,49,13\n"
    "Duna,200000,52,9\n"
)
FLOWS = (
    "origin,destination,flow\nAlba,Brno,90\nBrno,Alba,90\nAlba,Celle,20\nCelle,Alba,20\n"
    "Brno,Duna,9\nDuna,Brno,9\n"
)
TOTALS = {
    "Alba": (9, 60, 410, 2900),
    "Brno": (0, 2, 21, 190),
    "Celle": (0, 0, 4, 38),
    "Duna": (0, 0, 0, 2),
}
DATES = ("2024-03-01", "2024-03-15", "2024-03-29", "2024-04-12")
ARRIVALS = "node,arrival_date\nAlba,2024-02-10\nBrno,2024-03-08\nCelle,2024-03-19\nDuna,\n"


def totals(dates=DATES, factor=1):
    rows = (
        f"{day},{node},{factor * n}\n"
        for node, own in TOTALS.items()
        for day, n in zip(dates, own, strict=True)
    )
    return "date,node,cumulative_cases\n" + "".join(rows)


@pytest.fixture
def command(run, tmp_path):
    def command(*options, name="origin", **texts):
        arguments = [name, "--out", tmp_path / "out", *options]
        for key, text in (
            {"nodes": NODES, "flows": FLOWS, "observations": totals()} | texts
        ).items():
            if text is not None:
                (tmp_path / f"{key}.csv").write_text(text, encoding="utf-8")
                arguments += [f"--{key}", tmp_path / f"{key}.csv"]
        return run(*arguments)

    return command


@pytest.fixture
def ranking(command, tmp_path):
    def ranking(*options, **texts):
        status, out, err = command("--no-report", *options, **texts)
        assert status == 0, err
        return pl.read_csv(tmp_path / "out/origin.csv"), out + err

    return ranking


def test_the_contract(command, tmp_path):
    status, out, _ = command()
    rows = pl.read_csv(tmp_path / "out/origin.csv")
    assert (status, rows.columns[:3], rows["node"][0]) == (
        0,
        ["node", "probability", "start_date"],
        "Alba",
    )
    assert out.startswith("The outbreak most likely began in Alba")
    record = json.loads((tmp_path / "out/run.json").read_text())
    assert [source["name"] for source in record["inputs"]] == [
        "nodes.csv",
        "flows.csv",
        "observations.csv",
    ]
    assert str(tmp_path) not in (tmp_path / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "texts",
    [
        {"flows": "from;to;Passengers\nalba;BRNO;9,0\nAlba;Celle;2,0\nBrno;Duna;0,9\n"},
        {
            "flows": (
                "city,Alba,Brno,Celle,Duna\nAlba,7,90,20,0\nBrno,90,0,,9\nCelle,20,0,0,0\n"
                "Duna,0,9,0,0\n"
            )
        },
        {
            "flows": (
                "year,from_city,to_city,km,trips\n2023,Alba,Brno,5,40\n2024,Alba,Brno,5,50\n"
                "2024,Alba,Celle,1,20\n2024,Brno,Duna,7,9\n"
            )
        },
        {
            "flows": "a,b,n\n01,02,90\n1,3,20\n2,4,9\n",
            "nodes": (
                "code,name,pop,lat,lon\n1,Alba,900000,50,10\n2,Brno,400000,51,12\n"
                "3,Celle,300000,49,13\n4,Duna,200000,52,9\n"
            ),
        },
        {
            "observations": totals()
            .replace("date,node", "date,country,city")
            .replace(",Al", ",X,Al")
            .replace(",Br", ",X,Br")
            .replace(",Ce", ",Y,Ce")
            .replace(",Du", ",Y,Du")
        },
        {"observations": totals() + "2024-04-12,Total,3130\n"},
    ],
)
def test_other_layouts_give_the_same_answer(ranking, texts):
    usual, other = ranking()[0], ranking(**texts)[0]
    assert other["node"].equals(usual["node"])
    assert other["probability"].to_list() == pytest.approx(usual["probability"].to_list(), rel=1e-6)


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        ({"flows": None}, "gravity model"),
        ({"observations": ARRIVALS}, "most likely began in Alba"),
        (
            {"observations": totals(("2024-03-01", "2024-03-08", "2024-03-16", "2024-04-12"))},
            "began in Alba",
        ),
        (
            {"nodes": NODES.replace("200000", "")},
            "no population for 'Duna'. It is guessed from the travel",
        ),
        ({"nodes": NODES + "Esch,5000,48,8\n"}, "no travel to or from 'Esch'"),
        (
            {"flows": "from,to,n\nAlba,Brno,5\nCelle,Duna,5\n"},
            "cannot tell where this outbreak began: it has cases in parts",
        ),
        (
            {"observations": "date,node,cases\n2024-03-01,Alba,1\n"},
            "cannot tell where this outbreak began: it has only 1",
        ),
    ],
)
def test_awkward_input_gets_an_answer_and_a_word(ranking, texts, said):
    rows, told = ranking(**texts)
    assert rows["node"][0] == "Alba"
    assert said in told


def test_one_workbook_and_places_beside_the_nodes(run, ranking, tmp_path):
    with Workbook(book := tmp_path / "book.xlsx") as workbook:
        texts = {"cases": totals() + "2024-04-12,Elsewhere,7\n", "nodes": NODES, "flows": FLOWS}
        for sheet, text in texts.items():
            pl.read_csv(text.encode()).write_excel(workbook, sheet)
    files = ["--nodes", book, "--flows", book, "--observations", book, "--out", tmp_path / "b"]
    assert "or give --skip-unknown" in run("origin", *files)[2]
    assert "'Elsewhere', beside the nodes" in run("origin", *files, "--skip-unknown")[2]
    assert pl.read_csv(tmp_path / "b/origin.csv").equals(ranking()[0])


def test_countries_need_only_their_names(ranking):
    names = {
        "Alba": "Czechia",
        "Brno": "Austria",
        "Celle": "Poland",
        "Duna": "Bosnia and Herzegovina",
    }
    seen = totals()
    for town, country in names.items():
        seen = seen.replace(town, country)
    rows, told = ranking(nodes="\n".join(["name", *names.values()]), flows=None, observations=seen)
    assert rows["node"][0] == "Czechia"
    assert "looked up by the name" in told


def test_a_stray_early_case_widens_the_start(ranking):
    usual, stray = (
        ranking(observations=totals() + more)[0] for more in ("", "2023-06-01,Alba,1\n")
    )
    assert stray["start_date_lower_90"][0] < "2023-06-01" < usual["start_date_lower_90"][0]
    assert stray["start_date_lower_90"][0] > "2023-01-01"


def test_arrival_dates_add_to_counts(ranking, tmp_path):
    (tmp_path / "first.csv").write_text(ARRIVALS.replace("2024-03-08", "2024-01-01"))
    alone, both = ranking()[0], ranking("--observations", tmp_path / "first.csv")[0]
    assert both.filter(node="Brno")["first_case"].item() == "2024-01-01"
    assert (
        both.filter(node="Brno")["probability"].item()
        > 3 * alone.filter(node="Brno")["probability"].item()
    )


def test_as_of_hides_later_rows(ranking):
    cut = ranking("--as-of", "2024-03-30")[0]
    earlier = "".join(line for line in totals().splitlines(True) if "04-12" not in line)
    assert cut.equals(ranking(observations=earlier)[0])
    assert ranking("--as-of", "2024-03-19", observations=ARRIVALS)[0]["first_case"].count() == 2


@pytest.mark.parametrize(
    ("options", "texts", "said"),
    [
        (
            [],
            {"flows": FLOWS.replace("Celle,20", "Celle,-20")},
            "flows.csv, line 4: '-20' in column 'flow' is impossible",
        ),
        (
            [],
            {"flows": FLOWS.replace("Brno,Duna", "Brno,Dunna")},
            "line 6: 'Dunna' is not among the nodes of nodes.csv; correct the name, or add "
            "it there. Did you mean 'Duna'?",
        ),
        ([], {"observations": totals().replace("Celle", "Cele")}, "Did you mean 'Celle'?"),
        ([], {"observations": totals(factor=0)}, "no outbreak to trace"),
        ([], {"observations": ARRIVALS.replace("03-08", "13-45")}, "line 3: '2024-13-45'"),
        ([], {"flows": "from,to,n\nAlba,Brno,0\n"}, "has no travel"),
        ([], {"nodes": "name\nAlba\nBrno\nCelle\nDuna\n"}, "add a column 'population'"),
        (
            [],
            {"nodes": NODES + "Brno,5,1,1\n"},
            "line 6: 'Brno' in column 'name' is listed a second time",
        ),
        ([], {"nodes": NODES.replace("52,9", ","), "flows": None}, "no coordinates for 'Duna'"),
        ([], {"nodes": NODES.replace("900000", "90")}, "in people, not thousands"),
        ([], {"nodes": None}, "Give --nodes and --observations"),
        (["--method", "least-eror"], {}, "Did you mean 'least-error'?"),
        (["--method", "least-error"], {"observations": ARRIVALS}, "only arrival dates"),
        (["--method", "least-error", "--seed-share", "0"], {}, "--seed-share 0 is out of range"),
        (["--source", "Albe"], {"name": "simulate", "observations": None}, "Did you mean 'Alba'?"),
        (["--source", "Alba"], {"name": "simulate"}, "either --source"),
        (["--travel-cut", "90"], {"name": "simulate"}, "0 to 1, such as 0.25 for 25%"),
    ],
)
def test_bad_input_names_the_cause(command, tmp_path, options, texts, said):
    status, _, err = command(*options, **texts)
    assert status == 2
    assert said in err
    assert not (tmp_path / "out").exists()


def test_the_example_writes_files_that_give_the_same_result(run, tmp_path):
    assert run("origin", "--example", "--method", "least-error", "--out", tmp_path / "a")[0] == 0
    files = [
        part
        for key in ("nodes", "observations")
        for part in (f"--{key}", tmp_path / f"a/example/{key}.csv")
    ]
    assert run("origin", *files, "--method", "least-error", "--out", tmp_path / "b")[0] == 0
    for name in ("origin.csv", "errors.csv", "sensitivity.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_a_simulation_from_the_fit_repeats_and_begins_before_the_reports(command, tmp_path):
    def simulated(seed):
        assert command("--runs", 40, "--seed", seed, "--no-report", name="simulate")[0] == 0
        return (tmp_path / "out/simulation.csv").read_bytes()

    assert simulated(1) != simulated(0) == simulated(0)
    first = pl.read_csv(simulated(0)).row(0, named=True)
    assert (first["scenario"], first["node"]) == ("no cut", "Alba")
    assert first["arrival_date_lower_90"] < first["arrival_date"] < DATES[0] < first["peak_date"]

"""How does the default compare with the forecasts that were published for Ukraine?

Daily cases in the published windows of 7 to 14 days, on JHU's final series. A window's error is
sum |error| / sum actual, of the median; its MAPE leaves out days with no cases.
"""

from argparse import Namespace
from dataclasses import replace

import polars as pl
from support.contest import Question, our_forecasts, peer_forecasts
from support.markdown import print_table
from support.options import JHU_CASES, contest_parser, data_file
from support.peers import PEERS

import epivane

COUNTRY = "Ukraine"
LONGEST_WINDOW_DAYS = 14
# This window runs into the invasion of February 2022, which broke reporting.
BROKEN_REPORT = 62
PUBLISHED = {
    "Published: tuned Prophet": "published_prophet_error_pct",
    "Published: SEIR-U of the National Academy of Sciences": "published_seir_u_error_pct",
}


def read_windows() -> pl.DataFrame:
    return pl.read_csv(data_file("ukraine_windows.csv"), try_parse_dates=True).sort("first_day")


def window_errors(rows: pl.DataFrame, truth: pl.DataFrame, windows: pl.DataFrame) -> pl.DataFrame:
    """`report, error, mape`, in percent."""
    days = (
        rows.filter(quantile=0.5)
        .join(truth.rename({"value": "actual"}), on=["location", "date"])
        .join(windows, left_on="as_of", right_on="first_day")
        .filter(pl.col("date") <= pl.col("last_day"))
    )
    actual, miss = pl.col("actual"), (pl.col("value") - pl.col("actual")).abs()
    return days.group_by("report").agg(
        error=100 * miss.sum() / actual.sum(), mape=100 * (miss / actual).filter(actual > 0).mean()
    )


def all_errors(windows: pl.DataFrame, options: Namespace) -> dict[str, pl.DataFrame]:
    file, origins = data_file(JHU_CASES), windows["first_day"].to_list()
    world = Question(
        "ukraine-world", epivane.read(file), origins, LONGEST_WINDOW_DAYS, regions=(COUNTRY,)
    )
    own = epivane.read(file, where={"Country/Region": COUNTRY})
    alone = replace(world, name="ukraine-alone", panel=own)
    forecasts = {
        f"epivane `{model}`, given {given}": our_forecasts(question, model, options)
        for model in options.models
        for given, question in (("all countries", world), ("Ukraine alone", alone))
    }
    forecasts |= {PEERS[peer].title: peer_forecasts(alone, peer, options) for peer in options.peers}
    errors = {title: window_errors(f, alone.truth(), windows) for title, f in forecasts.items()}
    used = windows.gather_every(options.every)
    for title, answered in errors.items():
        if answered.height < used.height:
            raise SystemExit(f"{title} left a window unanswered, so its mean would mislead.")
    return errors | {
        title: used.select("report", error=column, mape=None) for title, column in PUBLISHED.items()
    }


def mean_cell(values: pl.Series) -> str:
    return "–" if values.drop_nulls().is_empty() else f"{values.to_numpy().mean():.1f}"


def main() -> None:
    parser = contest_parser(__doc__, ["last-week", "autoets", "prophet-defaults"])
    parser.add_argument("--windows", action="store_true", help="also print each window's error")
    options = parser.parse_args()
    windows = read_windows()
    errors = all_errors(windows, options)
    reports = windows["report"].gather_every(options.every).to_list()
    rows = []
    for title, own in errors.items():
        usual, broken = own.remove(report=BROKEN_REPORT), own.filter(report=BROKEN_REPORT)
        rows.append([title, *map(mean_cell, (usual["error"], usual["mape"], broken["error"]))])
    over = f"Mean over {len(set(reports) - {BROKEN_REPORT})} windows"
    print_table([over, "Error, %", "MAPE, %", f"Error in report {BROKEN_REPORT}, %"], rows)
    if options.windows:
        print_table(
            ["Report", *errors],
            (
                [
                    str(report),
                    *(mean_cell(e.filter(report=report)["error"]) for e in errors.values()),
                ]
                for report in reports
            ),
        )


if __name__ == "__main__":
    main()

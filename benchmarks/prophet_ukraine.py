"""What do the search, the holidays and the stringency add to `prophet` in Ukraine?

The windows and errors are those of ukraine.py. Every run is given Ukraine alone.
"""

import polars as pl
from support.contest import Question, our_forecasts
from support.markdown import print_table
from support.options import JHU_CASES, contest_parser, data_file
from ukraine import BROKEN_REPORT, COUNTRY, LONGEST_WINDOW_DAYS, read_windows, window_errors

import epivane

STRINGENCY = "covariates/oxcgrt_stringency.csv.gz"
PAPER = {"folds": 1, "form": "multiplicative", "damping": 1.0}
# Whether the stringency is given, and the options of the forecast.
VARIANTS = {
    "The default: 5 folds, holidays": (False, {}),
    "Without holidays": (False, {"holidays": False}),
    "With stringency": (True, {}),
    "With stringency, without holidays": (True, {"holidays": False}),
    "Starting values, no search": (False, {"folds": 0}),
    "One fold": (False, {"folds": 1}),
    "The paper's procedure: one fold, multiplicative, no damping, stringency": (True, PAPER),
}


def main() -> None:
    options = contest_parser(__doc__, []).parse_args()
    windows, rows, default = read_windows(), [], None
    for number, (title, (has_stringency, tuning)) in enumerate(VARIANTS.items()):
        panel = epivane.read(
            data_file(JHU_CASES),
            where={"Country/Region": COUNTRY},
            covariates=data_file(STRINGENCY) if has_stringency else None,
        )
        origins = windows["first_day"].to_list()
        question = Question(f"ukraine-{number}", panel, origins, LONGEST_WINDOW_DAYS, tuning=tuning)
        forecasts = our_forecasts(question, "prophet", options)
        errors = window_errors(forecasts, question.truth(), windows).remove(report=BROKEN_REPORT)
        error = errors.sort("report")["error"].to_numpy()
        default = error if default is None else default
        changes = error - default
        change = f"{changes.mean():+.1f} ± {changes.std(ddof=1) / len(changes) ** 0.5:.1f}"
        means = errors.select(pl.col("error", "mape").mean()).row(0)
        rows.append([title, *(f"{mean:.1f}" for mean in means), change if number else ""])
    header = ["Error, %", "MAPE, %", "Change from the default, ± standard error"]
    print_table([f"Mean over {len(error)} windows", *header], rows)


if __name__ == "__main__":
    main()

"""How fast is a whole forecast of every country, beside a loop of default Prophet?

Both are whole processes that read JHU's file and forecast 14 days from 2022-01-10. epivane also
writes its report. They take turns, so that a change in the machine's load falls on both.
"""

import tempfile
from pathlib import Path

from support.markdown import print_table, progress
from support.options import JHU_CASES, data_file, positive, script_parser
from support.processes import COST_HEADER, Cost, machine, measure_forecast, measure_python, typical

AS_OF = "2022-01-10"
PROPHET_LOOP = Path(__file__).parent / "support" / "prophet_loop.py"


def measure_prophet(file: Path) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        return measure_python(str(PROPHET_LOOP), str(file), AS_OF, str(Path(out) / "forecast.csv"))


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--model", default="auto", help="epivane's model (default: auto)")
    parser.add_argument("--repeats", type=positive, default=3, metavar="N", help="(default: 3)")
    parser.add_argument("--no-peer", action="store_true", help="do not run Prophet")
    options = parser.parse_args()
    file = data_file(JHU_CASES)
    ours, theirs = [], []
    for repeat in range(options.repeats):
        progress(f"Run {repeat + 1} of {options.repeats}")
        ours.append(measure_forecast(file, options.model, options.jobs, "--as-of", AS_OF))
        if not options.no_peer:
            theirs.append(measure_prophet(file))
    costs = {f"epivane `{options.model}`, with its report": typical(ours)}
    if theirs:
        costs["Prophet library, defaults, in a loop"] = typical(theirs)
    print_table(
        ["Process", *COST_HEADER, "Time over epivane's"],
        (
            [title, *cost.cells, f"{cost.seconds / typical(ours).seconds:.1f}"]
            for title, cost in costs.items()
        ),
    )
    print(f"Runs: {options.repeats}; median time and highest peak. Machine: {machine()}.")


if __name__ == "__main__":
    main()

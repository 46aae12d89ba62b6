"""How long does `epivane situation` take, beside `epivane forecast`?

Both are whole processes that read all of JHU's countries and write their report. They take turns.
"""

import tempfile

from support.markdown import print_table, progress
from support.options import JHU_CASES, data_file, positive, script_parser
from support.processes import COST_HEADER, Cost, machine, measure_python, typical

COMMANDS = ("forecast", "situation")


def measure(command: str, jobs: int | None) -> Cost:
    with tempfile.TemporaryDirectory() as out:
        options = ["--as-of", "2022-01-10", "--out", out, *(["--jobs", str(jobs)] if jobs else [])]
        return measure_python("-m", "epivane", command, str(data_file(JHU_CASES)), *options)


def main() -> None:
    parser = script_parser(__doc__)
    parser.add_argument("--repeats", type=positive, default=3, metavar="N", help="(default: 3)")
    options = parser.parse_args()
    runs = []
    for repeat in range(options.repeats):
        progress(f"Run {repeat + 1} of {options.repeats}")
        runs.append([measure(command, options.jobs) for command in COMMANDS])
    costs = [typical(list(own)) for own in zip(*runs, strict=True)]
    print_table(
        ["Process", *COST_HEADER, "Time over the forecast's"],
        (
            [f"`epivane {command}`", *cost.cells, f"{cost.seconds / costs[0].seconds:.1f}"]
            for command, cost in zip(COMMANDS, costs, strict=True)
        ),
    )
    print(f"Runs: {options.repeats}; median time and highest peak. Machine: {machine()}.")


if __name__ == "__main__":
    main()

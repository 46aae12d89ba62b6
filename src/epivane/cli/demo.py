"""`epivane demo`."""

from pathlib import Path

from epivane.cli.console import say
from epivane.cli.forecast import forecast_into
from epivane.cli.options import Computing, Out

_SEED = 0


def demo(out: Out = Path("epivane-demo")) -> None:
    """Forecast a simulated outbreak, to see what epivane does.

    Example: epivane demo
    """
    from epivane.api.result import counts_csv
    from epivane.forecasting.frames import counts_frame
    from epivane.forecasting.request import Request
    from epivane.simulation.demo import demo_panel
    from epivane.surveillance.panel import SIMULATED_FILE
    from epivane.tables.writing import write_files

    panel = demo_panel(_SEED)
    counts = counts_frame(panel.locations, panel.dates, panel.counts).rename({"value": "cases"})
    write_files(out, {SIMULATED_FILE: counts_csv(counts, "cases")})
    forecast_into(out, lambda: panel, Request(seed=_SEED), {}, Computing(), report=True)
    say(f"The simulated counts, to try the other commands on, are in {out / SIMULATED_FILE}")

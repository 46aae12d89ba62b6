"""`epivane inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from epivane.cli.console import say, warn_of
from epivane.cli.options import Reading, with_option_groups
from epivane.errors import InputError
from epivane.wording import counted, listed


@with_option_groups
def inspect(
    *,
    file: Annotated[str, Argument(metavar="FILE", help="A file or URL of counts.")],
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the new counts, before repair, as location,date,value."),
    ] = None,
    all_findings: Annotated[
        bool, Option("--all-findings", help="List every finding, not only the latest.")
    ] = False,
    reading: Reading,
) -> None:
    """Say how a file is understood, and what is wrong in it."""
    import numpy as np

    from epivane.api.result import counts_csv
    from epivane.forecasting.frames import counts_frame
    from epivane.surveillance.repair import findings_of, repair
    from epivane.tables.writing import write_files

    if out is not None and out.exists() and Path(file).exists() and out.samefile(file):
        raise InputError(f"--out {out} would overwrite the input; give another name.")
    panel = reading.read([file])
    span = f"{counted(len(panel.dates), panel.period)}, {panel.dates[0]} to {panel.dates[-1]}"
    lines = [
        *(line for source in panel.sources for line in source.understood),
        ("Result", f"{panel.period.adjective} {panel.measure.name} for {span}"),
        ("", f"{counted(len(panel.locations), 'region')}: {listed(panel.locations)}"),
        ("", counted(int(np.isnan(panel.counts).sum()), "gap")),
    ]
    say(panel.label)
    width = max(len(label) for label, _ in lines)
    for label, text in lines:
        say(f"  {label:<{width}}  {text}")
    findings = findings_of(panel, repair(panel))
    warn_of(findings, rest_in=None if all_findings else "--all-findings")
    if out is not None:
        counts = counts_frame(panel.locations, panel.dates, panel.counts)
        write_files(out.parent, {out.name: counts_csv(counts, "value")})
        say(f"Wrote {out}")

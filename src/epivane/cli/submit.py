"""`epivane submit`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from epivane.cli.console import say, warn
from epivane.cli.options import column_values


def submit(
    *,
    forecasts: Annotated[
        str, Argument(metavar="FORECAST_CSV", help="The forecast.csv of a forecast or a backtest.")
    ],
    hub: Annotated[str, Option(metavar="FOLDER|FILE", help="The hub's folder, or its tasks.json.")],
    model_id: Annotated[str, Option(metavar="TEAM-MODEL", help="Your model's id at the hub.")],
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder in which model-output/ is written.")
    ],
    target: Annotated[
        str | None, Option(metavar="NAME", help="The hub's target. [default: the one that fits]")
    ] = None,
    locations: Annotated[
        str | None,
        Option(
            metavar="FILE", help="A table of location and location_name, to turn names to codes."
        ),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="NAME", help="The model to submit, where the file has several.")
    ] = None,
    round_id: Annotated[
        str | None,
        Option("--round", metavar="ID", help="The round. [default: the one open on the as-of day]"),
    ] = None,
    first_horizon: Annotated[
        int | None, Option(metavar="N", help="The hub's number for the forecast's horizon 1.")
    ] = None,
    task_id: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Another of the hub's columns. May be repeated."),
    ] = None,
    day_first: Annotated[
        bool | None, Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The forecast's text encoding, such as cp1251.")
    ] = None,
) -> None:
    """Write a forecast as the files that a hubverse forecast hub takes. Nothing is uploaded."""
    from epivane.api.hubverse import submission

    result = submission(
        forecasts,
        hub,
        model_id,
        target=target,
        locations=locations,
        model=model,
        round_id=round_id,
        first_horizon=first_horizon,
        task_ids=dict(column_values(task_id, "--task-id")),
        day_first=day_first,
        encoding=encoding,
    )
    folder = result.save(out)
    for note in result.notes:
        warn(note)
    say(repr(result))
    say(f"\nWrote in {folder}")

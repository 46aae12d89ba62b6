"""`epivane origin`."""

from typing import Annotated

from typer import Option

from epivane.cli.console import finish, progress_bar, refuse_to_overwrite
from epivane.cli.options import (
    AsOf,
    Example,
    NoReport,
    Out,
    Places,
    Seed,
    TableReading,
    with_option_groups,
)


@with_option_groups
def origin(
    *,
    places: Places,
    out: Out,
    method: Annotated[
        str, Option(metavar="NAME", help="likelihood, least-error or distance.")
    ] = "likelihood",
    example: Example = False,
    as_of: AsOf = None,
    seed_share: Annotated[
        float | None,
        Option(
            metavar="SHARE", help="least-error: of all people, infected at first. [default: 1e-4]"
        ),
    ] = None,
    travelling: Annotated[
        float | None,
        Option(metavar="SHARE", help="least-error: of all people, on a day. [default: 0.01]"),
    ] = None,
    seed: Seed = 0,
    no_report: NoReport = False,
    reading: TableReading,
) -> None:
    """Find where and when an outbreak began, with probabilities.

    Example: epivane origin --example --out results
    """
    refuse_to_overwrite(places.files, out)
    with progress_bar() as progress:
        from epivane.api.origin import OriginResult, example_files, trace
        from epivane.api.result import in_example_folder, save_result

        files = places.opened(reading, as_of)
        unpublished = {"seed_share": seed_share, "travelling": travelling}
        progress("Searching", 0.1)
        found = trace(files, places.observations or [], example, method, unpublished, seed)
        progress("Writing", 0.9)
        options = {"example": example, "as_of": as_of, "flow_column": places.flow_column}
        result = OriginResult(found, options | reading.record())
        written = save_result(
            result, out, not no_report, in_example_folder(example_files() if example else {})
        )
    finish(result, written, out, not no_report)

"""`epivane index`."""

from typing import Annotated

from typer import Argument, Option

from epivane.cli.console import refuse_to_overwrite, save_and_finish
from epivane.cli.help import App
from epivane.cli.options import DayFirst, Encoding, Example, NoReport, Out, described

app = App(no_args_is_help=True)


@app.callback()
def index() -> None:
    """Score health, dose and effect, biological age, or a test.

    Example: epivane index health --example --out results
    """


@app.command()
def health(
    *,
    table: Annotated[
        str | None, Argument(metavar="FILE", help="A table of person, date and measures.")
    ] = None,
    norms: Annotated[str | None, described("FILE", "Of measure, mean, sd, weight, better.")] = None,
    out: Out,
    example: Example = False,
    day_first: DayFirst = None,
    encoding: Encoding = None,
    no_report: NoReport = False,
) -> None:
    """Weigh measures into one index, against norms and each person's own.

    Example: epivane index health --example --out results
    """
    from epivane.api.indices import health_index

    refuse_to_overwrite([table, norms], out)
    result = health_index(
        table, norms=norms, day_first=day_first, encoding=encoding, example=example
    )
    save_and_finish(result, out, not no_report)


@app.command()
def dose_effect(
    *,
    table: Annotated[
        str | None,
        Argument(metavar="FILE", help="Of dose and effect, or dose, affected and total."),
    ] = None,
    out: Out,
    example: Example = False,
    encoding: Encoding = None,
    no_report: NoReport = False,
) -> None:
    """Fit a curve of effect against dose.

    Example: epivane index dose-effect --example --out results
    """
    from epivane.api import indices

    refuse_to_overwrite([table], out)
    save_and_finish(
        indices.dose_effect(table, encoding=encoding, example=example), out, not no_report
    )


@app.command()
def age(
    *,
    table: Annotated[
        str | None, Argument(metavar="FILE", help="A table of person, age and markers.")
    ] = None,
    reference: Annotated[
        str | None, described("FILE", "The people to fit on. [default: FILE]")
    ] = None,
    out: Out,
    example: Example = False,
    marker: Annotated[
        list[str] | None, described("NAME", "May be repeated. [default: all numbers]")
    ] = None,
    by: Annotated[
        str | None, described("NAME", "A column of groups to fit apart, such as sex.")
    ] = None,
    encoding: Encoding = None,
    no_report: NoReport = False,
) -> None:
    """Estimate biological age from markers.

    Example: epivane index age --example --out results
    """
    from epivane.api.indices import biological_age

    refuse_to_overwrite([table, reference], out)
    result = biological_age(
        table, reference=reference, markers=marker, by=by, encoding=encoding, example=example
    )
    save_and_finish(result, out, not no_report)


@app.command(name="test")
def accuracy(
    *,
    table: Annotated[
        str | None, Argument(metavar="FILE", help="A table of test and outcome.")
    ] = None,
    out: Out,
    example: Example = False,
    test_column: Annotated[
        str | None, described("NAME", "The column of the test's results.")
    ] = None,
    outcome_column: Annotated[str | None, described("NAME", "The column of the truth.")] = None,
    threshold: Annotated[
        float | None, described("N", "A score of this or more is positive.")
    ] = None,
    below: Annotated[bool, Option("--below", help="Of this or less, instead.")] = False,
    prevalence: Annotated[
        float | None, described("SHARE", "For the predictive values. [default: the table's]")
    ] = None,
    state: Annotated[
        list[str] | None, described("NAME", "Repeat it for ordered states, from the mildest.")
    ] = None,
    encoding: Encoding = None,
    no_report: NoReport = False,
) -> None:
    """Judge a test against known outcomes.

    Example: epivane index test --example --out results
    """
    from epivane.api.indices import diagnostic_accuracy

    refuse_to_overwrite([table], out)
    result = diagnostic_accuracy(
        table,
        test_column=test_column,
        outcome_column=outcome_column,
        threshold=threshold,
        below=below,
        prevalence=prevalence,
        states=state,
        encoding=encoding,
        example=example,
    )
    save_and_finish(result, out, not no_report)

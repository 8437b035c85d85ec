"""`forecaster predict`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from features.core.errors import InputError
from forecaster.cli import options
from forecaster.cli.output import emit, tell
from forecaster.cli.project_options import ProjectSource, with_project

if TYPE_CHECKING:
    from forecaster.project import Project

GATE_FAILED = 1


class Bound(StrEnum):
    """Which figure of the total a gate looks at."""

    expected = "expected"
    high = "high"


def _ahead(flag: str, takes: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=takes, help=text, rich_help_panel="Releases to come")


def _deciding(flag: str, takes: str | None, text: str) -> Any:
    return typer.Option(flag, metavar=takes, help=text, rich_help_panel="Staffing and gate")


@with_project
def command(
    source: ProjectSource,
    release: Annotated[
        str | None, typer.Option(metavar="R", help="The release to forecast, such as 3.4; by default the newest.")
    ] = None,
    method: options.MethodOption = None,
    model: options.ModelOption = None,
    predictors: options.PredictorsOption = None,
    stored: Annotated[Path | None, typer.Option(metavar="FILE", help="Forecast by a model that `train` wrote.")] = None,
    horizon: options.HorizonOption = 24,
    level: options.LevelOption = 0.8,
    as_of: options.AsOfOption = None,
    seed: options.SeedOption = 0,
    format: options.FormatOption = options.Format.table,
    report: options.ReportOption = None,
    plot: options.PlotOption = None,
    date: Annotated[str | None, _ahead("--date", "DATE", "The planned date of a release not yet made.")] = None,
    rev: Annotated[str | None, _ahead("--rev", "REV", "The revision that it will ship; HEAD by default.")] = None,
    next_release: Annotated[
        str | None, _ahead("--next-release", "DATE", "The planned date of the release after this one.")
    ] = None,
    assume_later_releases: Annotated[
        bool, _ahead("--assume-later-releases", None, "Add a stream of later releases to the total load.")
    ] = False,
    hours: Annotated[float | None, _deciding("--hours-per-report", "H", "Show the hours to plan for.")] = None,
    cost: Annotated[float | None, _deciding("--cost-per-report", "C", "Show the cost to plan for.")] = None,
    confidence: Annotated[
        float | None, _deciding("--confidence", "P", "How sure the reserve is to suffice; 0.9 by default.")
    ] = None,
    fail_above: Annotated[
        float | None, _deciding("--fail-above", "N", "Exit with status 1 if the total is above N.")
    ] = None,
    fail_on: Annotated[
        Bound | None, _deciding("--fail-on", "WHICH", "Gate on the total's expected value (default) or its high end.")
    ] = None,
) -> None:
    """Forecast one release's bug reports, month by month."""
    from forecaster.answers.forecast.decision import Decision, Gate, Staffing
    from forecaster.views.answers.decision_layout import verdict

    if fail_on and fail_above is None:
        raise InputError("--fail-on needs a limit: give --fail-above N.")
    if date and release is None:
        raise InputError("--date needs the name of the planned release: give --release.")
    gate = None if fail_above is None else Gate(fail_above, str(fail_on or Bound.expected))
    asked = {"hours_per_report": hours, "cost_per_report": cost, "confidence": confidence}
    given = {key: value for key, value in asked.items() if value is not None}
    staffing = Staffing(**given) if given else None

    project = source.load()
    forecast = project.forecast(
        _newest(project, as_of) if release is None else release,
        method,
        horizon,
        level,
        as_of,
        next_release,
        model=model,
        predictors=predictors,
        date=date,
        rev=rev,
        stored=stored,
        assume_later_releases=assume_later_releases,
        seed=seed,
    )
    decision = Decision(forecast, staffing, gate)
    emit(decision, format, report=report, plot=plot)
    if gate and not decision.passed:
        if format in (options.Format.table, options.Format.markdown):  # with the others, `emit` has said it there
            tell(verdict(gate, forecast))
        raise typer.Exit(GATE_FAILED)


def _newest(project: "Project", as_of: str | None) -> str:
    from features.core.periods import as_date

    names = [each.name for each in project.releases if not as_of or each.date <= as_date(as_of, "The as-of date")]
    if not names:
        raise InputError(
            f"{project.name} has no release{f' by {as_of}' if as_of else ''}. "
            "Name one with --release, and give its planned --date if it is not yet made."
        )
    return names[-1]

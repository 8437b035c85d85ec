"""`forecaster compare`."""

from typing import Annotated

import typer

from forecaster.cli import options
from forecaster.cli.output import emit
from forecaster.cli.project_options import ProjectSource, with_project


@with_project
def command(
    source: ProjectSource,
    release: Annotated[
        list[str] | None,
        typer.Option(metavar="R", help="A release, as 3.4 or PROJECT:3.4. Repeatable; by default the latest ones."),
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day to take as now; by default, where the reports end.")
    ] = None,
    horizon: options.HorizonOption = 12,
    wait: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Also count from N periods later. Repeatable; 3 and 6 by default."),
    ] = None,
    method: options.MethodOption = None,
    level: options.LevelOption = 0.8,
    seed: options.SeedOption = 0,
    format: options.FormatOption = options.Format.table,
    report: options.ReportOption = None,
    plot: options.PlotOption = None,
) -> None:
    """Compare releases of one project, or of several: the reports to come, now and after a wait.

    For several projects, repeat --project or --example.
    """
    from forecaster.answers.compare.comparison import WAITS, compare

    projects = source.load_all()
    result = compare(
        projects,
        release or (),
        as_of=as_of,
        horizon=horizon,
        waits=wait or WAITS,
        level=level,
        method=method,
        seed=seed,
    )
    emit(result, format, report=report, plot=plot)

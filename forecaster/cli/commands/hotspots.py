"""`forecaster hotspots`."""

from typing import Annotated

import typer

from forecaster.cli import options
from forecaster.cli.output import emit
from forecaster.cli.project_options import ProjectSource, with_project


@with_project
def command(
    source: ProjectSource,
    release: Annotated[
        str | None, typer.Option(metavar="R", help="The release to rank, such as 3.4; by default the newest.")
    ] = None,
    top: Annotated[int, typer.Option(metavar="N", help="How many files to list; CSV and JSON hold all.")] = 10,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="auto (the default), ridge, forest, mlp, or a scikit-learn regressor."),
    ] = None,
    horizon: options.HorizonOption = 24,
    level: options.LevelOption = 0.8,
    as_of: options.AsOfOption = None,
    seed: options.SeedOption = 0,
    format: options.FormatOption = options.Format.table,
    report: options.ReportOption = None,
    plot: options.PlotOption = None,
    date: options.DateOption = None,
    rev: options.RevOption = None,
    next_release: options.NextReleaseOption = None,
) -> None:
    """Rank a release's files and folders by where its field defects will be fixed."""
    project = source.load()
    name = options.release_named(project, release, as_of, date)
    if rev and release is None and project.release(name).tag:  # the newest release is made, so the revision is not it
        name = "next"
    hotspots = project.hotspots(
        name, method, horizon, level, as_of, next_release, date=date, rev=rev, seed=seed, top=top
    )
    emit(hotspots, format, report=report, plot=plot)

"""`forecaster extract`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from features.core.predictor import FAMILIES
from forecaster.cli import options
from forecaster.cli.output import emit
from forecaster.cli.project_options import ProjectSource, with_project


@with_project
def command(
    source: ProjectSource,
    family: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help=f"Show only this family: {', '.join(FAMILIES)}. Repeatable."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Also save a portable data set here.")] = None,
    definitions: Annotated[bool, typer.Option("--definitions", help="Show each predictor's unit and meaning.")] = False,
    format: options.FormatOption = options.Format.table,
) -> None:
    """Measure every release's predictors, and save a data set to share."""
    project = source.load()
    result = project.predictors(family or FAMILIES)
    if out:
        print(f"Saved {project.save(out)}. Forecast from it with --project.", file=sys.stderr)
    emit(result.definitions() if definitions else result, format)

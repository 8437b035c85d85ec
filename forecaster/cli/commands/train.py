"""`forecaster train`."""

from typing import Annotated

import typer

from forecaster.cli import options
from forecaster.cli.output import emit, tell
from forecaster.cli.project_options import ProjectSource, with_project


@with_project
def command(
    source: ProjectSource,
    method: options.MethodOption = None,
    model: options.ModelOption = None,
    predictors: options.PredictorsOption = None,
    as_of: options.AsOfOption = None,
    out: Annotated[str | None, typer.Option(metavar="FILE", help="A file or folder; models_store/ by default.")] = None,
    format: options.FormatOption = options.Format.table,
) -> None:
    """Store a model, to forecast later releases without the history."""
    from forecaster.store import save_model

    stored = source.load().train(method or "auto", as_of, model=model, predictors=predictors)
    path = save_model(stored, out)
    emit(stored, format)
    tell(f"Wrote {path}")

"""`forecaster models`."""

from pathlib import Path
from typing import Annotated

import typer

from features.core.errors import InputError
from forecaster.cli import options
from forecaster.cli.output import emit, tell


def command(
    paths: Annotated[
        list[Path] | None, typer.Argument(metavar="[PATH]...", help="Model files or folders; models_store by default.")
    ] = None,
    format: options.FormatOption = options.Format.table,
) -> None:
    """List stored models and verify their checksums, or show one's card."""
    from forecaster.store.listing import list_models
    from forecaster.store.model_files import STORE, read_model

    if paths and len(paths) == 1 and not paths[0].is_dir():
        emit(read_model(paths[0]), format)
        tell("The checksum matches.")
        return
    listing = list_models(paths or ([STORE] if STORE.is_dir() else []))
    emit(listing, format)
    if listing.problems:
        raise InputError(f"Not a whole model: {', '.join(listing.problems)}. Copy or train each again.")

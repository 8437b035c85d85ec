"""`forecaster inspect`: how an export or a mail archive is read."""

from pathlib import Path
from typing import Annotated

import typer

from forecaster.cli.options import Format, FormatOption
from forecaster.cli.output import emit
from forecaster.cli.project_options import parse_pairs


def command(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="Exports or mail archives, or folders of them. Several are read as one."
        ),
    ],
    column: Annotated[
        list[str] | None,
        typer.Option("--column", metavar="OURS=THEIRS", help="Map a column, such as created=Opened. Repeatable."),
    ] = None,
    date_order: Annotated[
        str | None,
        typer.Option(
            "--date-order", metavar="ORDER", help="day-first, month-first or year-first, if the dates do not tell."
        ),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option("--encoding", metavar="NAME", help="The encoding, if the files do not tell.")
    ] = None,
    body_pattern: Annotated[
        str | None,
        typer.Option("--body-pattern", metavar="REGEX", help="Its first group is the version in a description."),
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Say how an export or mail archive was read."""
    from features.reading.read_options import ReadOptions
    from forecaster.loading.inspection import inspect_files

    emit(inspect_files(files, ReadOptions(parse_pairs(column or []), date_order, encoding, body_pattern)), format)

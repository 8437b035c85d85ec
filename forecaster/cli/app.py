"""Assembles the commands, and turns errors and warnings into plain messages."""

import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from features.core.errors import ForecasterError, ForecasterWarning
from forecaster.core.about import __version__

COMMANDS = (
    "predict",
    "workload",
    "hotspots",
    "backtest",
    "compare",
    "init",
    "inspect",
    "extract",
    "fit",
    "study",
    "grid",
    "prior",
    "train",
    "models",
)
BAD_INPUT = 2


def _show_version(asked: bool) -> None:
    if asked:
        print(f"field-defect-forecaster {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Forecast a release's monthly bug reports on or before release day.

    Try it on the built-in example: forecaster predict --release 3.4
    """


def make_app(names: Iterable[str] = COMMANDS) -> typer.Typer:
    """The command line, with these commands."""
    app = typer.Typer(callback=_root, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    for name in names:
        app.command(name)(import_module(f"forecaster.cli.commands.{name}").command)
    return app


def run(arguments: list[str] | None = None) -> None:
    """Run one command and exit: 0 when done, 1 if a gate failed, 2 for bad input or usage."""
    words = sys.argv[1:] if arguments is None else arguments
    named = [word for word in words[:1] if word in COMMANDS]  # the others need not be built
    shown: set[str] = set()
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: object) -> None:
        if not issubclass(category, ForecasterWarning):
            show_other(message, category, filename, lineno)
        elif str(message) not in shown:
            shown.add(str(message))
            _tell("Warning", message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", ForecasterWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            make_app(named or COMMANDS)(arguments, prog_name="forecaster")
        except ForecasterError as error:
            _tell("Error", error)
            sys.exit(BAD_INPUT)


def _tell(kind: str, message: object) -> None:
    """Print to standard error. Messages quote users' files, whose control characters must not reach the terminal."""
    text = "".join(letter if letter.isprintable() or letter == "\n" else repr(letter)[1:-1] for letter in str(message))
    print(f"{kind}: {text}", file=sys.stderr)

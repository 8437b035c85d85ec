"""What the replications share: their options, the real projects, and how a table is printed."""

import argparse
import warnings
from pathlib import Path

import pandas as pd

from experiments.auto.corpus import add_arguments, project_folders
from forecaster import DataWarning, InputError, Project

LEAST_DEFECTS = 20


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """Where the data are, and how many processes to use."""
    parser = argparse.ArgumentParser(description=description)
    add_arguments(parser)
    parser.add_argument("--jobs", type=int, help="worker processes; one per core by default")
    return parser


def load_projects(data: Path, repos: Path | None = None, **settings: object) -> list[Project]:
    """Every project, with its repository if `repos` holds one. One that cannot be read so is left out."""
    projects = []
    for folder in project_folders(data):
        repo = repos / folder.name if repos and (repos / folder.name).exists() else None
        try:
            with warnings.catch_warnings(action="ignore", category=DataWarning):
                projects.append(Project.open(folder, repo=repo, **settings))
        except InputError as error:
            print(f"Left out {folder.name}: {error}")
    return projects


def show(title: str, table: pd.DataFrame) -> None:
    """Print a table under its title."""
    print(f"\n{title}\n{table.to_string(float_format='{:.4g}'.format, na_rep='-')}")

"""What the replications share: their options, the real projects, and how a table is printed."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.auto.corpus import add_arguments, project_folders
from forecaster import DataWarning, InputError, Project

LEAST_DEFECTS = 20
#: The projects of the replications, model-labelled with the nearest of Micko's categories.
DOMAINS = {
    "data": ("hadoop-common", "hadoop-hdfs", "storm", "tika", "zookeeper"),
    "web and networking": ("activemq", "firefox", "jquery", "mina-sshd"),
    "software development": (
        "bugzilla",
        "commons-compress",
        "commons-math",
        "log4j2",
        "titanium-alloy",
        "titanium-sdk",
    ),
}


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """Where the data are, and how many processes to use."""
    parser = argparse.ArgumentParser(description=description)
    add_arguments(parser)
    parser.add_argument("--jobs", type=int, help="worker processes; one per core by default")
    return parser


def load_projects(data: Path, repos: Path | None = None, *, every: bool = False, **settings: Any) -> list[Project]:
    """The projects of `DOMAINS` or `every` one, with their repositories in `repos`. An unreadable one is left out."""
    projects = []
    for folder in project_folders(data):
        if not (every or any(folder.name in names for names in DOMAINS.values())):
            continue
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

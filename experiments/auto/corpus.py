"""The real projects, and the groups in which they are left out."""

import argparse
import warnings
from functools import cache
from pathlib import Path

import pandas as pd

from forecaster import DataWarning, Project

DATA = Path("../shared")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that say where the data are."""
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds projects/")
    parser.add_argument("--repos", type=Path, help="a folder of Git clones named as the projects")


def project_folders(data: Path) -> list[Path]:
    """Each project's folder."""
    folders = sorted(path.parent for path in data.glob("projects/*/reports.csv"))
    if not folders:
        raise SystemExit(f"There is no projects/NAME/reports.csv under {data}. Name the data folder with --data.")
    return folders


@cache
def groups(data: Path) -> dict[str, str]:
    """By project, what is left out with it: the projects of a group share people and release dates."""
    return dict(pd.read_csv(data / "projects" / "sources.csv", index_col="project")["group"])


def load_projects(data: Path, repos: Path | None, **settings: object) -> list[Project]:
    """Every project, with its repository where there is one, and complete before the day of its last report."""
    projects = []
    for folder in project_folders(data):
        repo = repos / folder.name if repos and (repos / folder.name).exists() else None
        until = pd.read_csv(folder / "reports.csv", usecols=["created"])["created"].max()
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            projects.append(Project.open(folder, repo=repo, until=until, **settings))
    return projects

"""The real projects, as release-day cases with what happened next."""

import argparse
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from features.core.periods import Floats
from features.core.tables import Release
from forecaster import DataWarning, Project
from forecaster.methods.auto.auto_method import AutoMethod
from forecaster.timeline.history import History, Target

HORIZON = 24
LEAST_MONTHS = 12
#: Projects whose names start alike share releases or people, and are left out together.
_FAMILIES = ("hadoop", "titanium")


@dataclass(frozen=True, eq=False)
class Case:
    """One release, to be forecast over the months that were observed."""

    project: Project
    release: Release
    position: int  # among the project's releases
    actual: Floats  # NaN where missing

    @property
    def group(self) -> str:
        """What is left out with it."""
        return group_of(self.project.name)

    @property
    def scored(self) -> bool:
        """Whether it has two predecessors and a year in the field, as the outside score asks."""
        return self.position >= 2 and len(self.actual) >= LEAST_MONTHS

    @cached_property
    def history(self) -> History:
        """The project on release day."""
        return self.project.history(self.release.date)

    def target(self, planned: bool = False, after: int = 0) -> Target:
        """The release on its day or some months `after`, with or without the true date of the next."""
        later = self.project.releases[self.position + 1 :]
        as_of = self.project.calendar.edges(self.release.date, after)[-1].item()
        next_release = later[0].date if planned and later else None
        return self.project.target(self.release, as_of, len(self.actual), AutoMethod.extractors, next_release)


def group_of(name: str) -> str:
    """The name under which a project is left out."""
    return next((family for family in _FAMILIES if name.startswith(f"{family}-")), name)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that say where the data are."""
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="the folder that holds projects/")
    parser.add_argument("--repos", type=Path, help="a folder of Git clones named as the projects")


def project_folders(data: Path) -> list[Path]:
    """Each project's folder."""
    folders = sorted(path.parent for path in data.glob("projects/*/reports.csv"))
    if not folders:
        raise SystemExit(f"There is no projects/NAME/reports.csv under {data}. Name the data folder with --data.")
    return folders


def load_projects(data: Path, repos: Path | None, **settings: object) -> list[Project]:
    """Every project, with its repository where there is one."""
    projects = []
    for folder in project_folders(data):
        repo = repos / folder.name if repos and (repos / folder.name).exists() else None
        with warnings.catch_warnings(action="ignore", category=DataWarning):
            project = Project.load(folder / "reports.csv", folder / "releases.csv", repo, None, **settings)
        project.history(project.defects.coverage.end).predictors(AutoMethod.extractors)  # all releases in one go
        projects.append(project)
    return projects


def cases_of(projects: Sequence[Project]) -> list[Case]:
    """Every release that was observed for six months or more."""
    cases = []
    for project in projects:
        for position, release in enumerate(project.releases):
            actual = project.defects.counts(release, project.calendar)[:HORIZON]
            if np.isfinite(actual).sum() >= 6:
                cases.append(Case(project, release, position, actual))
    return cases

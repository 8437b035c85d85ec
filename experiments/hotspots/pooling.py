"""Learns the weights that ship with the package, from every project that has a repository."""

import argparse
import json
import pickle
import warnings
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from features.core.files import write_text
from features.core.tables import Release
from forecaster import DataWarning, Project
from forecaster.answers.hotspots.hotspot_making import Past
from forecaster.methods.hotspots.share_model import WEIGHTS_FILE, Lesson, learn_shares
from forecaster.timeline.known_code import MOST_EARLIER, KnownCode

MOST_FIXES = 200  # a project with more is scaled down to this many, so that the large ones do not decide
PULL_TO_ZERO = 2.0
_TIME_TO_FIX = timedelta(days=180)  # commits are read this long past the last report


class Case(NamedTuple):
    """A release as it stood on its day, and what happened next."""

    lesson: Lesson
    known: list[Lesson]  # the project's earlier releases, with the fixes known on that day
    lines: pd.Series


Corpus = Mapping[str, Sequence[Case]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options that say where the data are."""
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="the folder that holds projects/")
    parser.add_argument("--repos", type=Path, required=True, help="a folder of Git clones named as the projects")
    parser.add_argument(
        "--tables",
        type=Path,
        default=Path("experiments/output/hotspots"),
        help="where each project's table of files is kept; empty it after changing a predictor",
    )


def load_corpus(args: argparse.Namespace, names: Sequence[str] = ()) -> Corpus:
    """The cases of these projects; by default, of all that have a repository."""
    folders = [path for path in sorted(args.data.glob("projects/*")) if (args.repos / path.name).exists()]
    corpus = {}
    for folder in (folder for folder in folders if not names or folder.name in names):
        kept = args.tables / f"{folder.name}.pickle"
        if not kept.exists():
            kept.parent.mkdir(parents=True, exist_ok=True)
            kept.write_bytes(pickle.dumps([tuple(case) for case in _cases(folder, args.repos / folder.name)]))
        corpus[folder.name] = [Case(*case) for case in pickle.loads(kept.read_bytes())]
    return corpus


def _cases(folder: Path, repo: Path) -> list[Case]:
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        project = Project.load(folder / "reports.csv", folder / "releases.csv", repo)
    end: date = project.defects.coverage.end + _TIME_TO_FIX
    last_tag = [release.tag for release in project.releases if release.tag][-1]
    known = KnownCode(project, Release("after the data", end, last_tag), end, len(project.releases))
    print(f"{folder.name}: {known.linking.linked:,} of {known.linking.bugs:,} bugs are linked", flush=True)
    past = Past(known)
    return [
        Case(lesson, list(past.lessons(release.date).values())[-MOST_EARLIER:], past.histories[release].files["lines"])
        for release, lesson in past.lessons(end).items()
        if not known.linking.proxy
    ]


def pool(corpus: Corpus, start: pd.Series | None = None) -> pd.Series:
    """The weights that explain all these projects' fixes. `start` names the predictors, if not all are wanted."""
    lessons = []
    for cases in corpus.values():
        scale = min(1.0, MOST_FIXES / max(sum(case.lesson.fixes.sum() for case in cases), 1))
        lessons += [Lesson(case.lesson.predictors, case.lesson.fixes * scale) for case in cases]
    names = lessons[0].predictors.columns if start is None else start.index
    return learn_shares(lessons, pd.Series(0.0, names), PULL_TO_ZERO).weights


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("projects", nargs="*", help="learn from these alone")
    args = parser.parse_args()
    corpus = load_corpus(args, args.projects)
    content = {
        "made_by": "python -m experiments.hotspots.pooling",
        "learned_from": {name: round(sum(case.lesson.fixes.sum() for case in cases)) for name, cases in corpus.items()},
        "weights": pool(corpus).round(4).to_dict(),
    }
    write_text(WEIGHTS_FILE, json.dumps(content, indent=2) + "\n")
    print(WEIGHTS_FILE.read_text("utf-8"))


if __name__ == "__main__":
    main()

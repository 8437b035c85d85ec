"""Scores `auto` on every project, each under a prior that was learned without its group."""

import argparse
import importlib.util
import os
import warnings
from dataclasses import replace
from pathlib import Path

import pandas as pd

from experiments.auto import corpus
from experiments.auto.scoring import RUNS, score_all, show, summary, trials_of
from forecaster import DataWarning, Project, learn_prior
from forecaster.answers.forecast.request import DRAWS
from forecaster.methods.auto.prior import PRIOR_VARIABLE, read_prior, write_prior

PRIORS = Path("experiments/output/held-out-priors")
WHOLE = PRIORS / "nothing left out.json"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """The options of every experiment that uses held-out priors."""
    corpus.add_arguments(parser)
    parser.add_argument("--quick", action="store_true", help=f"reuse the priors that an earlier run left in {PRIORS}")
    parser.add_argument("--rounds", type=int, default=40, help="learn at most so often, leaving several groups out")
    parser.add_argument("--jobs", type=int, help="worker processes for learning them")


def learn_priors(args: argparse.Namespace) -> None:
    """Leave in `PRIORS` a prior learned from scratch without each group, and one with all."""
    if not (args.quick and WHOLE.exists()):
        projects, groups = corpus.load_projects(args.data, args.repos), corpus.groups(args.data)
        with warnings.catch_warnings(action="ignore", category=DataWarning):  # of the test against the shipped prior
            learned = learn_prior(projects, groups=groups, from_scratch=True, rounds=args.rounds, jobs=args.jobs)
        for group, prior in learned.held_out.items():
            write_prior(prior, PRIORS / f"{group}.json")
        learned.save(WHOLE)


def load_projects(args: argparse.Namespace, with_git: bool = True, **settings: object) -> list[Project]:
    """The projects, each with its held-out prior."""
    learn_priors(args)
    args.quick = True
    return [
        replace(project, prior=read_prior(PRIORS / f"{corpus.groups(args.data)[project.name]}.json").to_dict())
        for project in corpus.load_projects(args.data, args.repos if with_git else None, **settings)
    ]


def _outside(args: argparse.Namespace) -> None:
    """Run `score.py` itself, which cuts the files at each forecast's date."""
    spec = importlib.util.spec_from_file_location("score", args.data / "score.py")
    assert spec is not None
    assert spec.loader is not None
    spec.loader.exec_module(score := importlib.util.module_from_spec(spec))
    learn_priors(args)
    figures: dict[str, dict[str, float]] = {}
    for run, (planned, after) in RUNS.items():
        fixed = {"method": "auto", "model": None, "baselines": False, "repos": args.repos if args.with_git else None}
        found = []
        for folder in corpus.project_folders(args.data):
            os.environ[PRIOR_VARIABLE] = str(PRIORS / f"{corpus.groups(args.data)[folder.name]}.json")
            if not args.outside or folder.name in args.outside:
                found += score.score_project(folder, argparse.Namespace(planned=planned, after=after, **fixed))
        figures |= {f"{run}: {name}": score.summarise(part) for name, part in pd.DataFrame(found).groupby("method")}
    show("Each group left out of its prior, by the outside score", figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("--with-git", action="store_true", help="give the scored forecasts the repositories too")
    parser.add_argument("--outside", nargs="*", metavar="NAME", help="run score.py itself, on all projects or on these")
    args = parser.parse_args()
    if args.outside is not None:
        return _outside(args)
    trials, found = trials_of(load_projects(args, args.with_git), corpus.groups(args.data)), {}
    for run, (planned, after) in RUNS.items():
        predictions = {trial: trial.model.predict(trial.target(planned, after), DRAWS) for trial in trials}
        found[run] = score_all(trials, predictions.__getitem__, after)
        worst = found[run].nlargest(3, "u").itertuples()
        print(f"{run}, worst U: " + ", ".join(f"{row.project} {row.release} {row.u:.2f}" for row in worst), flush=True)
    by_project = pd.DataFrame({run: rows.groupby("project")["u"].mean() for run, rows in found.items()})
    print(f"\nMean U by project\n{by_project.dropna(how='all').round(2).to_string()}")
    return show("Each group left out of its prior", {run: summary(rows) for run, rows in found.items()})


if __name__ == "__main__":
    main()

"""Rebuilds everything that `auto` learns across projects: the shipped prior, and one for each built-in example."""

import argparse
from dataclasses import replace
from pathlib import Path

from experiments.auto import corpus
from forecaster import learn_prior
from forecaster.loading import examples
from forecaster.methods.auto.prior import SHIPPED, write_prior


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_arguments(parser)
    args = parser.parse_args()
    if not args.repos:
        print("Without --repos, the Git predictors and release candidates get no weight.")
    projects, groups = corpus.load_projects(args.data, args.repos), corpus.groups(args.data)
    for example in (None, *examples.EXAMPLES):
        kept = [project for project in projects if not example or groups[project.name] != groups[example]]
        prior = learn_prior(kept, groups=groups, from_scratch=True, rounds=0, jobs=1).prior
        path = Path(examples.__file__).with_name(f"{example}.prior.json") if example else SHIPPED
        write_prior(replace(prior, name=f"shipped, learned again without {example}" if example else "shipped"), path)
        print(f"Wrote {path}", flush=True)


if __name__ == "__main__":
    main()

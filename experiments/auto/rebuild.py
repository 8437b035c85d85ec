"""Rebuilds everything that `auto` learns across projects: the shipped prior, and one for each built-in example."""

import argparse
from dataclasses import replace
from pathlib import Path

from experiments.auto import corpus, held_out
from forecaster.loading import examples
from forecaster.methods.auto.prior import SHIPPED, read_prior, write_prior


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    held_out.add_arguments(parser)
    args = parser.parse_args()
    if not (args.repos or args.quick):
        print("Without --repos, the Git predictors and release candidates get no weight.")
    held_out.learn_priors(args)
    write_prior(replace(read_prior(held_out.WHOLE), name="shipped"), SHIPPED)
    for name in examples.EXAMPLES:
        prior = read_prior(held_out.PRIORS / f"{corpus.groups(args.data)[name]}.json")
        path = Path(examples.__file__).with_name(f"{name}.prior.json")
        write_prior(replace(prior, name=f"shipped, learned again without {name}"), path)


if __name__ == "__main__":
    main()

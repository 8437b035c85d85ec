"""Rebuilds everything that `auto` learns across projects: the shipped prior, and one for each built-in example."""

import argparse
import json
from pathlib import Path

import forecaster.loading.examples
from experiments.auto import corpus
from experiments.auto.learn import learn_prior
from features.core.files import write_text
from forecaster.methods.auto.prior import SHIPPED, Prior

EXAMPLES = ("bugzilla", "zookeeper", "activemq", "jquery")


def write_prior(prior: Prior, path: Path) -> None:
    """Write a prior as JSON, a key to a line, with six significant digits."""
    values = json.loads(json.dumps(prior.to_dict()), parse_float=lambda text: float(f"{float(text):.6g}"))
    lines = ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in values.items())
    write_text(path, f"{{\n{lines}\n}}\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_arguments(parser)
    args = parser.parse_args()
    if not args.repos:
        print("Without --repos the Git predictors get no pooled weight.")
    cases = corpus.cases_of(corpus.load_projects(args.data, args.repos))
    examples = Path(forecaster.loading.examples.__file__).parent
    for left_out, path in [("", SHIPPED), *((name, examples / f"{name}.prior.json") for name in EXAMPLES)]:
        prior = learn_prior([case for case in cases if case.group != left_out])
        write_prior(prior, path)
        print(f"{path.name}: learned from {len(prior.projects)} projects", flush=True)


if __name__ == "__main__":
    main()

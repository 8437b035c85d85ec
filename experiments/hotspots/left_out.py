"""Runs score_hotspots.py on the product, which for each project starts from weights learned without its group."""

import argparse
import importlib
import sys
from unittest.mock import patch

import pandas as pd

from experiments.hotspots.learn_weights import add_arguments, held_out, load_corpus

MEASURES = ["top_files", "top_code"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_arguments(parser)
    parser.add_argument("projects", nargs="*", help="score these alone")
    args = parser.parse_args()
    sys.path.append(str(args.data))
    scorer = importlib.import_module("score_hotspots")
    trackers = pd.read_csv(args.data / "projects" / "sources.csv", index_col="project")["tracker"]
    rows = []
    for name, weights in held_out(load_corpus(args), args.data).items():
        if trackers[name] == "Jira" and name in (args.projects or [name]):  # the scorer links no other ids
            with patch("forecaster.answers.hotspots.hotspot_making.pooled_weights", weights.copy):
                rows += scorer.score_project(args.data / "projects" / name, args.repos / name, False)
            print(f"scored {name}", file=sys.stderr, flush=True)
    scores = pd.DataFrame(rows)
    scores["case"] = scores.groupby(["project", "method"]).cumcount()
    scores.to_csv(args.tables / "scores.csv", index=False)
    table = scores.pivot_table(MEASURES, ["project", "case"], "method", sort=False)
    by_project = table.groupby("project")
    print(by_project.mean().round(3).set_index(by_project.size().rename("releases"), append=True).to_string())
    print(f"\nOver {len(table)} releases:\n{table.mean().unstack().round(3).to_string()}")
    gains = table.xs("product", axis=1, level=1) - table.xs("past-fixes", axis=1, level=1)
    print(f"\nOver past fixes:\n{gains.agg(['mean', 'sem']).round(3).to_string()}")


if __name__ == "__main__":
    main()

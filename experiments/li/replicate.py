"""Runs the paper's grid on every project, and prints the tables of README.md."""

import argparse
from pathlib import Path

import pandas as pd

from experiments.auto import held_out
from experiments.li import questions
from features.core.files import write_text
from forecaster import Project
from forecaster.studies.grid.run_grid import run_grid

OUTPUT = Path(__file__).parents[1] / "output" / "li"
MIN_DEFECTS = 20


def load_projects(args: argparse.Namespace) -> list[Project]:
    """The projects, each with a prior for `auto` that was learned without it and its sister projects."""
    return held_out.load_projects(args, align=args.align)


def markdown(table: pd.DataFrame) -> str:
    """A table as the docs show it."""
    rows = [table.columns, ["---"] * len(table.columns), *table.to_numpy()]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    held_out.add_arguments(parser)
    parser.add_argument("--align", action="store_true", help="count from the next first of a month, as the paper does")
    parser.add_argument(
        "--redo",
        choices=["all", "auto", "nothing"],
        default="all",
        help="what to compute; the other cells are the last run's",
    )
    parser.add_argument("--jobs", type=int, help="worker processes; one per core by default")
    args = parser.parse_args()
    if not args.repos:
        parser.error("the product predictors need repositories: give --repos")
    file = OUTPUT / ("cells-aligned.csv" if args.align else "cells.csv")
    if args.redo != "all" and not file.exists():
        parser.error(f"there is no {file} to reuse: leave out --redo")
    table = pd.DataFrame() if args.redo == "all" else pd.read_csv(file, dtype={"release": str}, low_memory=False)
    if args.redo != "nothing":
        methods = "auto" if args.redo == "auto" else None
        fresh = run_grid(load_projects(args), methods=methods, min_defects=MIN_DEFECTS, jobs=args.jobs).to_frame()
        kept = [table[~table["method"].isin(fresh["method"])]] if len(table) else []
        table = pd.concat([*kept, fresh], ignore_index=True)
        write_text(file, table.to_csv(index=False, lineterminator="\n"))
    report(table)


def report(table: pd.DataFrame) -> None:
    """Print the size of the experiment, and its tables."""
    cells = questions.Cells(table)
    print(f"{len(table):,} cells: {table['status'].value_counts().to_dict()}")
    for label, part in (("All", table), (f"With {MIN_DEFECTS} or more defects", cells.own), ("Common", cells.common)):
        print(f"{label}: {part.groupby(questions.RELEASE).ngroups} releases of {part['project'].nunique()} projects")
    for title, answer in {
        "The leaders": questions.leaders,
        "Which model?": questions.which_model,
        "Which method?": questions.which_method,
        "Do more predictors help?": questions.more_predictors,
        "Choosing in advance": questions.in_advance,
        "By project": questions.by_project,
    }.items():
        print(f"\n## {title}\n\n{markdown(answer(cells))}")


if __name__ == "__main__":
    main()

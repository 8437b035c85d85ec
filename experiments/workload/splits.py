"""Scores the parts on a quarter of the half-yearly forecasts: `python -m experiments.workload.splits`."""

import warnings
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.workload.cases import Case, load_cases, parser_for, show
from forecaster import InputError, ModelWarning, Workload
from forecaster.answers.workload.parts import tally
from forecaster.answers.workload.release_parts import NO_VERSION, TO_COME, is_to_come


def actual_parts(case: Case, workload: Workload) -> dict[str, float]:
    """What each part drew."""
    bugs = case.project.bugs_before(case.edges[-1].item())
    assert bugs is not None
    cells = bugs[bugs["created"] >= pd.Timestamp(case.as_of)]["lines" if workload.by == "release" else workload.by]
    counts = tally(cells, np.ones(len(cells)), NO_VERSION if workload.by == "release" else f"no {workload.by}")
    shipped = case.project.history(case.as_of).releases
    return counts | {TO_COME: sum(count for name, count in counts.items() if is_to_come(name, shipped))}


def rows_of(case: Case, by: str) -> Iterator[tuple[str, dict[str, float]]]:
    """For each part that has a name of its own: its kind, and how it did."""
    try:
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            workload = case.project.workload(case.as_of, by=by)
    except InputError:  # the export lacks the field
        return
    counts = actual_parts(case, workload)
    for name, part in workload.parts.items():
        if name.startswith("other ") or not part.total.expected:
            continue
        (expected, low, high), actual = part.total, counts.get(name, 0)
        error = np.log((expected + 1) / (actual + 1))
        row = {"off by": abs(error), "bias": error, "covers": low <= actual <= high}
        if part.predicted is not None:
            row["predict off by"] = abs(np.log((part.predicted + 1) / (actual + 1)))
            row["from predict"] = abs(np.log((part.predicted + 1) / (expected + 1)))
        yield name if name in (NO_VERSION, TO_COME) else by, row


def main() -> None:
    cases = [case for case in load_cases(parser_for(__doc__).parse_args().data) if case.scored]
    kinds = defaultdict(list)
    for case in cases[::4]:
        for by in ("release", "severity", "component"):
            for kind, row in rows_of(case, by):
                kinds[kind].append(row)
    means = {kind: pd.DataFrame(rows).mean() for kind, rows in kinds.items()}
    show(
        "The parts' six-month totals",
        {kind: {"parts": len(kinds[kind]), **np.exp(mean), "covers": mean["covers"]} for kind, mean in means.items()},
    )


if __name__ == "__main__":
    main()

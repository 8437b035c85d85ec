"""Do the 90% intervals of `fit` hold on real releases? Fit the first months of each, and check the next six.

python -m experiments.growth.field_coverage
"""

import numpy as np
import pandas as pd

from experiments.growth.common import LEAST_DEFECTS, argument_parser, load_projects, show
from forecaster.answers.fit.analysis import analyse
from forecaster.answers.fit.observations import Observations
from forecaster.studies.parallel import run_tasks

MONTHS_SEEN, HORIZON = (6, 12), 6


def check(task: tuple[Observations, int]) -> dict[str, float]:
    """Where the reports of the next months fell, against their intervals."""
    data, seen = task
    actual = data.series.counts[seen : seen + HORIZON]
    outlook = analyse(data.first(seen), horizon=HORIZON).outlook
    if outlook is None:
        return {"months seen": seen}
    return {
        "months seen": seen,
        "month within": float(
            np.mean([each.low <= y <= each.high for each, y in zip(outlook.periods, actual, strict=True)])
        ),
        "total within": outlook.total.low <= actual.sum() <= outlook.total.high,
        "total below": actual.sum() < outlook.total.low,
        "total above": actual.sum() > outlook.total.high,
    }


def main() -> None:
    arguments = argument_parser(__doc__).parse_args()
    tasks = [
        (data, seen)
        for project in load_projects(arguments.data)
        for data in (Observations.of_project(project, release.name) for release in project.releases)
        for seen in MONTHS_SEEN
        if data.first(seen + HORIZON).series.periods == seen + HORIZON
        and data.first(seen).series.defects >= LEAST_DEFECTS
    ]
    rows = pd.DataFrame([row for _, row in run_tasks(check, tasks, jobs=arguments.jobs, label="Fitting")], dtype=float)
    groups = rows.groupby("months seen")
    show("Shares of releases", groups.mean().assign(releases=groups.size()))


if __name__ == "__main__":
    main()

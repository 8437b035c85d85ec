"""Do the 90% intervals of `fit` cover 90%? On series simulated from each curve, half of them overdispersed.

python -m experiments.growth.coverage [--series 200] [--estimator least-squares] [--model NAME] [--quick]
"""

import argparse
from typing import NamedTuple

import numpy as np
import pandas as pd

from experiments.growth.rest_scores import recent_rate_baseline
from experiments.growth.simulation import HISTORY, HORIZON, SHAPES, draw, true_parameters
from forecaster.answers.fit.analysis import analyse
from forecaster.answers.fit.observations import Observations
from forecaster.core.result import Estimate
from forecaster.growth.curves import CURVES
from forecaster.studies.parallel import run_tasks

LEVEL = 0.9


class Trial(NamedTuple):
    model: str
    number: int
    estimator: str
    curve_is_known: bool  # or else all 14 are fitted, as by default


def run_trial(trial: Trial) -> dict[str, object]:
    """Which intervals held the truth; NaN for those that were not given."""
    random = np.random.default_rng([list(SHAPES).index(trial.model), trial.number])
    dispersion = (1.0, 3.0)[trial.number % 2]
    truth = true_parameters(trial.model, np.exp(random.uniform(np.log(200), np.log(2000))))
    curve, edges = CURVES[trial.model], np.arange(HISTORY + HORIZON + 1.0)
    means = curve.expected(edges, truth)
    # Least squares fits the published curve, which starts above zero. Half of its series do too.
    if curve.origin and trial.estimator == "least-squares" and trial.number % 4 < 2:
        scale, *shape = truth.values()
        means[0] += scale * curve.origin(*shape)
    counts = draw(random, means, dispersion)
    past, future = np.split(counts, [HISTORY])
    later = np.inf if curve.endless else draw(random, curve.expected([edges[-1], np.inf], truth), dispersion)[0]

    data = Observations.of_counts(edges[1 : HISTORY + 1], past)
    models = trial.model if trial.curve_is_known else None
    analysis = analyse(data, models, trial.estimator, horizon=HORIZON, level=LEVEL, seed=trial.number)
    row: dict[str, object] = {"model": trial.model, "dispersion": dispersion}
    if outlook := analysis.outlook:
        row["period"] = np.mean([_holds(*pair) for pair in zip(outlook.periods, future, strict=True)])
        row["total"] = _holds(outlook.total, future.sum())
        row["off by"] = abs(np.log1p(outlook.total.expected) - np.log1p(future.sum()))
        row["baseline off by"] = abs(np.log1p(recent_rate_baseline(counts, HISTORY)) - np.log1p(future.sum()))
    if analysis.reliability and analysis.reliability.remaining and not curve.endless:
        row["remaining"] = _holds(analysis.reliability.remaining, future.sum() + later)
    if trial.curve_is_known:
        row["withheld"] = float(bool(analysis.fits[0].withheld))
    if trial.curve_is_known and (intervals := analysis.fits[0].intervals):
        row["parameters"] = np.mean([low <= truth[name] <= high for name, (low, high) in intervals.items()])
    return row


def _holds(estimate: Estimate, value: float) -> float:
    return float(estimate.low <= value <= estimate.high)


def _run(trials: list[Trial], jobs: int | None) -> pd.DataFrame:
    return pd.DataFrame(row for _, row in sorted(run_tasks(run_trial, trials, jobs=jobs, label="Simulating")))


def _show(title: str, results: pd.DataFrame, keys: list[str]) -> None:
    columns = [name for name in ("period", "total", "remaining", "parameters", "withheld") if name in results]
    parts = [results.groupby(key, sort=False)[columns].mean() for key in keys]
    table = pd.concat([*parts, results[columns].mean().to_frame("all").T]).rename({1.0: "Poisson", 3.0: "variance × 3"})
    print(f"\n{title} ({len(results):,} series)\n{table.to_string(float_format='{:.1%}'.format, na_rep='-')}")
    ours, baseline = np.exp(results[["off by", "baseline off by"]].mean())
    print(f"The total is off by ×{ours:.2f}, and going on at the recent rate by ×{baseline:.2f}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=200, help="per curve; a tenth as many are fitted with all 14")
    parser.add_argument("--quick", action="store_const", const=40, dest="series", help="40 series per curve")
    parser.add_argument("--model", action="append", choices=SHAPES, help="only this curve, and only as the true one")
    parser.add_argument("--estimator", default="likelihood")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    models = arguments.model or SHAPES
    for known, count in ((True, arguments.series), (False, 0 if arguments.model else arguments.series // 10)):
        trials = [Trial(model, number, arguments.estimator, known) for model in models for number in range(count)]
        if trials:
            title = "With the true curve" if known else "With all 14 curves, the true one not told"
            _show(title, _run(trials, arguments.jobs), ["model", "dispersion"] if known else ["dispersion"])


if __name__ == "__main__":
    main()

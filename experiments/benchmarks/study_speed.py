"""Times a study of 1,000 simulated series with all 14 models: the fits, the hold-out fits, rankings and tests.

python -m experiments.benchmarks.study_speed [--series 1000] [--jobs 2]
"""

import argparse
import time

import numpy as np

from experiments.growth.simulation import SHAPES, draw, true_parameters
from forecaster.answers.fit.observations import Observations
from forecaster.growth.curves import CURVES
from forecaster.studies.study.run_study import study


def simulated(number: int) -> Observations:
    """12 to 60 overdispersed periods, from each curve in turn."""
    random, model = np.random.default_rng(number), list(SHAPES)[number % len(SHAPES)]
    edges = np.arange(random.integers(12, 61) + 1.0)
    means = CURVES[model].expected(edges, true_parameters(model, np.exp(random.uniform(np.log(100), np.log(2000)))))
    return Observations.of_counts(edges[1:], draw(random, means, 2.0), f"series {number}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--estimator", default="likelihood")
    parser.add_argument("--jobs", type=int)
    arguments = parser.parse_args()
    series = [simulated(number) for number in range(arguments.series)]
    start = time.perf_counter()
    result = study(series, estimator=arguments.estimator, least_defects=1, jobs=arguments.jobs)
    result.to_dict()
    seconds = time.perf_counter() - start
    print(f"{result.series_count:,} series × {len(result.ranking)} models in {seconds:.1f} s")
    print(result.table["status"].value_counts().to_string(header=False))


if __name__ == "__main__":
    main()

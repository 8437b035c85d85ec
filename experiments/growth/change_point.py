"""How often the change-point curve comes first among the usual 14, with and without the charge for its search.

python -m experiments.growth.change_point [--series 10]
"""

import argparse

import numpy as np
import pandas as pd

from experiments.growth.common import show
from experiments.growth.simulation import HISTORY, SHAPES, draw, true_parameters
from forecaster.growth import Status, fit_many
from forecaster.growth.curves import CURVES, DEFAULT_CURVES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--series", type=int, default=10, help="per curve and dispersion; five times so many with a change"
    )
    count, random, edges = parser.parse_args().series, np.random.default_rng(0), np.arange(HISTORY + 1.0)
    cases, series = [], []
    for model in SHAPES:
        for dispersion in (1, 3):
            for _ in range(count * (5 if model == "change-point" else 1)):
                truth = true_parameters(model, np.exp(random.uniform(np.log(50), np.log(2000))))
                series.append((edges[1:], draw(random, CURVES[model].expected(edges, truth), dispersion)))
                cases.append({"the rate halves": model == "change-point", "dispersion": dispersion})
    for case, *fits in zip(cases, *(fit_many(series, model) for model in DEFAULT_CURVES), strict=True):
        if sound := [fit for fit in fits if fit.status is Status.OK]:
            case["by AIC"] = min(sound, key=lambda fit: fit.aic).model == "change-point"
            case["with the charge"] = min(sound, key=lambda fit: fit.aic + fit.charge).model == "change-point"
    groups = pd.DataFrame(cases, dtype=float).dropna().groupby(["the rate halves", "dispersion"])
    show("Share of series on which it comes first", groups.mean().assign(series=groups.size()))


if __name__ == "__main__":
    main()

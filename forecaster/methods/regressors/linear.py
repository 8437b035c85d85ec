"""Linear regression on one predictor, chosen by AIC, as in Li et al."""

from collections.abc import Sequence

import numpy as np
from sklearn.linear_model import LinearRegression

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor, first_best
from forecaster.methods.rules import Line, Rule


class BestLineRegressor(ParameterRegressor):
    """Least squares on the one predictor with the best AIC.

    Every candidate line has the same number of rows and coefficients, so the best AIC is the least squared error.

    Examples
    --------
    >>> import pandas as pd
    >>> releases = pd.DataFrame({"LOC": [10, 20, 30, 40], "Authors": [9, 4, None, 7]})
    >>> BestLineRegressor().fit(releases, [52, 98, 151, 203]).rules_[0].inputs
    ('LOC',)
    """

    @property
    def least_releases(self) -> int:
        return 3  # any line fits two releases exactly

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        rules = []
        for output, errors in zip(outputs.T, unexplained(candidates.values, outputs), strict=True):
            best = first_best(errors)
            line = LinearRegression().fit(candidates.values[:, [best]], output)
            rules.append(Line(candidates.names[best], float(line.intercept_), float(line.coef_[0])))
        return rules


def unexplained(predictors: Floats, outputs: Floats) -> Floats:
    """1 − R² of every one-predictor line at once: a row per output, a column per predictor."""
    return 1 - (_directions(outputs).T @ _directions(predictors)) ** 2


def _directions(columns: Floats) -> Floats:
    scaled = columns / np.abs(columns).max(axis=0)
    centred = scaled - scaled.mean(axis=0)
    return centred / np.linalg.norm(centred, axis=0)

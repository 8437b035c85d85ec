"""The exponential smoothing of Li et al."""

from collections.abc import Sequence

import numpy as np

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor, whole_number
from forecaster.methods.rules import Constant, Rule, releases


class ExponentialSmoothingRegressor(ParameterRegressor):
    """A weighted mean of the last `window` rows of y. X is ignored, and may have no columns.

    The paper gives no smoothing constant, so it is the customary 2 / (window + 1).

    Parameters
    ----------
    window : int, default 5
        How many releases to average. It needs as many.

    Examples
    --------
    >>> ExponentialSmoothingRegressor(2).fit([[0], [0]], [10, 30]).predict([[0]])
    array([25.])
    """

    uses_predictors = False

    def __init__(self, window: int = 5) -> None:
        self.window = window

    @property
    def least_releases(self) -> int:
        return whole_number(self.window, "window", 1)

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        weights = (1 - 2 / (self.window + 1)) ** np.arange(self.window)[::-1]
        means = np.average(outputs[-self.window :], axis=0, weights=weights)
        origin = (
            f"a mean of the last {releases(self.window)} in which the newest weighs {weights[-1] / weights.sum():.0%}"
        )
        return [Constant(mean, origin) for mean in means.tolist()]

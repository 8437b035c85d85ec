"""The moving average of Li et al."""

from collections.abc import Sequence

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor, whole_number
from forecaster.methods.rules import Constant, Rule, releases


class MovingAverageRegressor(ParameterRegressor):
    """The mean of the last `window` rows of y. X is ignored, and may have no columns.

    Parameters
    ----------
    window : int, default 2
        How many releases to average. It needs as many.

    Examples
    --------
    >>> MovingAverageRegressor(2).fit([[0], [0], [0]], [90, 10, 30]).predict([[0]])
    array([20.])
    """

    uses_predictors = False

    def __init__(self, window: int = 2) -> None:
        self.window = window

    @property
    def least_releases(self) -> int:
        return whole_number(self.window, "window", 1)

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        origin = f"the mean of the last {releases(self.window)}"
        return [Constant(mean, origin) for mean in outputs[-self.window :].mean(axis=0).tolist()]

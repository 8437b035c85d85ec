"""A power law of the code's size, as in Li et al."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import minimize_scalar

from features.core.errors import DeclinedError
from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor
from forecaster.methods.rules import Power, Rule

LINES_OF_CODE = "LOC"
#: An outlier at either end of the sizes pulls the exponent towards infinity, so the search has to stop somewhere.
_EXPONENTS = np.linspace(-20, 20, 161)


class PowerLawRegressor(ParameterRegressor):
    """b₁·size^b₂ by non-linear least squares, with b₂ between −20 and 20.

    Parameters
    ----------
    size : str or int, default 0
        The name or position of the column that holds the size. One that is not above zero counts as missing.

    Examples
    --------
    >>> PowerLawRegressor().fit([[1], [2], [3]], [5, 20, 45]).predict([[4]]).round(1)
    array([80.])
    """

    learns_logs = False  # a power of the size gives the level itself

    def __init__(self, size: str | int = 0) -> None:
        self.size = size

    @property
    def least_releases(self) -> int:
        return 3  # a power law fits two releases exactly

    def require(self, names: Sequence[str], values: Floats) -> None:
        sizes = values[:, [name == self.size for name in names]]
        if (measured := np.count_nonzero(sizes > 0)) < max(self.least_releases, len(values) / 2):
            raise DeclinedError(
                f"nonlinear needs the lines of code of most earlier releases, and at least 3, but has them for "
                f"{measured} of {len(values)}. Give the repository with --repo and a tag for each release, "
                "or use a method such as tree:6."
            )

    def _eligible(self, names: Sequence[str], values: Floats) -> Floats:
        chosen = [self.size in (at, name) for at, name in enumerate(names)]
        if not any(chosen):
            raise DeclinedError(f"X has no column {self.size!r}. Set `size` to the column that holds the code's size.")
        return np.where(np.array(chosen) & (values > 0), values, np.nan)

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        log_sizes = np.log(candidates.values[:, 0])
        unit = float(np.exp(log_sizes.mean()))
        return [Power(candidates.names[0], unit, *_fit(log_sizes - log_sizes.mean(), output)) for output in outputs.T]

    def __sklearn_tags__(self) -> object:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # it reads one fixed column, whichever is the informative one
        return tags


def regressor() -> PowerLawRegressor:
    """The method `nonlinear`."""
    return PowerLawRegressor(LINES_OF_CODE)


def _fit(log_sizes: Floats, output: Floats) -> tuple[float, float]:
    """The factor and exponent. For any exponent the best factor has a closed form, so only the exponent is sought."""
    unit = np.abs(output).max()
    scaled = output / unit

    def solve(exponents: Floats) -> tuple[Floats, Floats]:
        logs = np.multiply.outer(exponents, log_sizes)
        tops = logs.max(axis=-1, keepdims=True)
        shapes = np.exp(logs - tops)
        factors = (shapes * scaled).sum(axis=-1, keepdims=True) / (shapes**2).sum(axis=-1, keepdims=True)
        return ((factors * shapes - scaled) ** 2).sum(axis=-1), (factors * np.exp(-tops))[..., 0]

    best = int(np.argmin(solve(_EXPONENTS)[0]))
    bounds = _EXPONENTS[max(best - 1, 0)], _EXPONENTS[min(best + 1, len(_EXPONENTS) - 1)]
    exponent = minimize_scalar(lambda at: solve(at)[0], bounds=bounds, method="bounded", options={"xatol": 1e-8}).x
    return float(solve(exponent)[1] * unit), float(exponent)

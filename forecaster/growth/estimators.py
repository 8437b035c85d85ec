"""The two estimators, as losses over a batch of series with the scale `a` solved in closed form.

Arrays have the axes (series, trial point, period). Time is scaled so that each series ends at 1.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.growth.curve import Curve
from forecaster.growth.series import Series

Rows = NDArray[np.intp]

_TINY = 1e-290
#: A curve that puts less of itself than this in the observed periods would need a scale that overflows.
_LEAST_SHARE = 1e-140
_INSTANT = 1e-12


class Estimator(ABC):
    """A loss that is zero for a perfect fit, and changes by about one for a change in fit that matters."""

    name: str

    def __init__(self, curve: Curve, batch: Sequence[Series]) -> None:
        self.curve = curve
        longest = max(len(series.counts) for series in batch)
        self.edges = np.ones((len(batch), 1, longest + 1))
        self.observed = np.zeros((len(batch), 1, longest))
        counts = np.zeros((len(batch), 1, longest))
        for row, series in enumerate(batch):
            length = len(series.counts)
            self.edges[row, 0, : length + 1] = series.edges / series.end
            self.observed[row, 0, :length] = series.observed
            counts[row, 0, :length] = np.where(series.observed, series.counts, 0.0)
        self.defects = counts.sum(axis=-1, keepdims=True)
        self.target = self._target(counts)

    def fitted(self, rows: Rows, points: Floats) -> tuple[Floats, Floats]:
        """The best scale at each point, and the values that it gives for the target. NaN where there is none."""
        steps, shape = self.steps(rows, points)
        steps = np.maximum(steps, 0.0) * self.observed[rows]
        share = steps.sum(axis=-1, keepdims=True)
        return self._solve(rows, steps, np.where(share > _LEAST_SHARE, share, np.nan), shape)

    def steps(self, rows: Rows, points: Floats) -> tuple[Floats, tuple[Floats, ...]]:
        """The growth in each period for a scale of one, and the shape parameters."""
        shape = self.curve.shape_at(points)
        return self.curve.steps(self.edges[rows], *shape), shape

    def scales(self, points: Floats) -> Floats:
        """The best scale of each series at its own point, as a column."""
        return np.fmax(self.fitted(np.arange(len(points)), points[:, None])[0][:, 0], 0.0)

    def loss(self, rows: Rows, fitted: Floats) -> Floats:
        """The loss at each point; infinite where the curve cannot be computed."""
        return np.fmin(self._loss(rows, fitted), np.inf)

    @abstractmethod
    def variance(self, rows: Rows, fitted: Floats) -> Floats:
        """What each squared error is divided by, in the loss's quadratic approximation."""

    @abstractmethod
    def _target(self, counts: Floats) -> Floats: ...

    @abstractmethod
    def _solve(self, rows: Rows, steps: Floats, share: Floats, shape: tuple[Floats, ...]) -> tuple[Floats, Floats]: ...

    @abstractmethod
    def _loss(self, rows: Rows, fitted: Floats) -> Floats: ...


class Likelihood(Estimator):
    """Grouped Poisson maximum likelihood. The loss is half the deviance."""

    name = "likelihood"

    def variance(self, rows: Rows, fitted: Floats) -> Floats:
        return fitted

    def _target(self, counts: Floats) -> Floats:
        self._saturated = (counts * np.log(counts + _TINY)).sum(axis=-1)
        return counts

    def _solve(self, rows: Rows, steps: Floats, share: Floats, shape: tuple[Floats, ...]) -> tuple[Floats, Floats]:
        scale = self.defects[rows] / share
        return scale, scale * steps + _TINY

    def _loss(self, rows: Rows, fitted: Floats) -> Floats:
        return self._saturated[rows] - np.vecdot(np.log(fitted), self.target[rows])


class ExactLikelihood(Likelihood):
    """The likelihood of series in which some failure times are known: each adds the logarithm of the rate then.

    The fitted values are those of the periods, and then those of an instant at each period's end.
    """

    def __init__(self, curve: Curve, batch: Sequence[Series]) -> None:
        super().__init__(curve, batch)
        exact = np.zeros_like(self.target)
        for row, series in enumerate(batch):
            exact[row, 0, : len(series.counts)] = series.exact
        widths = np.diff(self.edges) + _TINY
        self._saturated += (exact * np.log(_INSTANT / widths)).sum(axis=-1)
        self.target = np.concatenate([self.target - exact, exact], axis=-1)

    def fitted(self, rows: Rows, points: Floats) -> tuple[Floats, Floats]:
        scale, periods = super().fitted(rows, points)
        rates = self.curve.rates(self.edges[rows, :, 1:], *self.curve.shape_at(points))
        return scale, np.concatenate([periods, scale * rates * _INSTANT + _TINY], axis=-1)


class LeastSquares(Estimator):
    """Least squares on cumulative counts. A gap is left out of both the counts and the curve."""

    name = "least-squares"

    def variance(self, rows: Rows, fitted: Floats) -> Floats:
        return self.defects[rows]

    def _target(self, counts: Floats) -> Floats:
        return counts.cumsum(axis=-1) * self.observed

    def _solve(self, rows: Rows, steps: Floats, share: Floats, shape: tuple[Floats, ...]) -> tuple[Floats, Floats]:
        origin = self.curve.origin(*shape) if self.curve.origin else 0.0
        unit = (origin + steps.cumsum(axis=-1)) / share * self.observed[rows]
        size = (np.vecdot(unit, self.target[rows]) / np.vecdot(unit, unit))[..., None]
        return size / share, size * unit

    def _loss(self, rows: Rows, fitted: Floats) -> Floats:
        errors = fitted - self.target[rows]
        return np.vecdot(errors, errors) / (2 * self.defects[rows, 0])


_ESTIMATORS: dict[str, type[Estimator]] = {"likelihood": Likelihood, "least-squares": LeastSquares}


def get_estimator(name: str) -> type[Estimator]:
    """The estimator of this name."""
    key = "-".join(str(name).lower().replace("_", " ").split())
    if key not in _ESTIMATORS:
        raise InputError(f"Unknown estimator {name!r}. Use {' or '.join(_ESTIMATORS)}.")
    return _ESTIMATORS[key]

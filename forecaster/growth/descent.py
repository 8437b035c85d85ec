"""Bounded Levenberg-Marquardt, run on many small problems at once.

For the likelihood this is Fisher scoring. SciPy's optimisers take one problem at a time, and on problems of one to five
parameters nearly all of their time is overhead.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from features.core.periods import Floats
from forecaster.growth.estimators import Estimator, Rows

_NUDGE = 1e-7  # for the slopes, by forward differences
_LONGEST_STEP = 3.0
#: Each round tries these multiples of the damping, with these multiples of the step, and keeps the best.
_DAMPINGS = np.array([0.03, 0.03, 1.0, 100.0])
_LENGTHS = np.array([1.0, 2.5, 1.0, 1.0])
_DAMPING_RANGE = (1e-11, 1e3)
#: A search that runs out of rounds has still converged if its last round gained less than this.
_NEGLIGIBLE_GAIN = 1e-4


class Optima(NamedTuple):
    """Where each search ended."""

    points: Floats
    losses: Floats
    converged: NDArray[np.bool_]

    def take(self, which: Rows) -> "Optima":
        return Optima(self.points[which], self.losses[which], self.converged[which])


def descend(
    estimator: Estimator,
    rows: Rows,
    starts: Floats,
    low: Floats,
    high: Floats,
    *,
    rounds: int = 200,
    tolerance: float = 1e-9,
) -> Optima:
    """From each start, minimise the loss of the series in the same place of `rows`, between `low` and `high`."""
    low, high = np.broadcast_to(low, starts.shape), np.broadcast_to(high, starts.shape)
    points = np.clip(starts, low, high)
    fitted = estimator.fitted(rows, points[:, None])[1]
    losses = estimator.loss(rows, fitted)[:, 0]
    gains = np.full(len(rows), np.inf)
    damping = np.full(len(rows), 1e-3)
    live = np.flatnonzero(np.isfinite(losses))
    for _ in range(rounds):
        if not len(live):
            break
        series, here, floor, ceiling = rows[live], points[live], low[live], high[live]
        gradient, curvature = _slopes(estimator, series, here, fitted[live])
        free = np.where(gradient > 0, here > floor, here < ceiling)
        dampings = damping[live, None] * _DAMPINGS
        steps = _steps(gradient * free, curvature * free[:, None] * free[:, :, None], dampings)
        trials = np.minimum(np.maximum(here[:, None] + steps * _LENGTHS[:, None], floor[:, None]), ceiling[:, None])
        trial_fits = estimator.fitted(series, trials)[1]
        trial_losses = estimator.loss(series, trial_fits)

        each, best = np.arange(len(live)), trial_losses.argmin(axis=1)
        gain = losses[live] - trial_losses[each, best]
        better = gain > 0
        moved, chosen = live[better], (each[better], best[better])
        points[moved], losses[moved], fitted[moved, 0] = trials[chosen], trial_losses[chosen], trial_fits[chosen]
        damping[live] = np.maximum(np.where(better, dampings[each, best], dampings[:, -1] * 30), _DAMPING_RANGE[0])

        small = tolerance * (1 + np.abs(losses[live]))
        promised = -np.vecdot(gradient, steps[:, 0])
        done = (gain < small) & ((promised < 10 * small) | (gains[live] < small) & better)
        done |= damping[live] > _DAMPING_RANGE[1]
        gains[live] = np.where(done, 0.0, np.where(better, gain, gains[live]))
        live = live[~done]
    return Optima(points, losses, gains < _NEGLIGIBLE_GAIN * (1 + np.minimum(np.abs(losses), 1e300) / 100))


def _slopes(estimator: Estimator, rows: Rows, points: Floats, fitted: Floats) -> tuple[Floats, Floats]:
    """The gradient of the loss, and its curvature by Gauss-Newton."""
    nudged = estimator.fitted(rows, points[:, None] + _NUDGE * np.eye(points.shape[1]))[1]
    slopes = (nudged - fitted) / _NUDGE
    slopes[~np.isfinite(slopes)] = 0.0
    weighted = slopes / estimator.variance(rows, fitted)
    return np.vecdot(weighted, fitted - estimator.target[rows]), weighted @ slopes.transpose(0, 2, 1)


def _steps(gradient: Floats, curvature: Floats, dampings: Floats) -> Floats:
    """A damped Newton step for each damping. The gradient's own term keeps steps short where the loss is flat."""
    size = curvature.trace(axis1=1, axis2=2)[:, None] + 1e-12
    diagonal = (dampings * size)[..., None] + np.abs(gradient)[:, None] / _LONGEST_STEP
    systems = curvature[:, None] + diagonal[..., None] * np.eye(gradient.shape[1])
    return -np.linalg.solve(systems, gradient[:, None, :, None])[..., 0]

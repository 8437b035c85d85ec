"""Where to start each descent, so that the best optimum is found and not merely the nearest."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import Curve
from forecaster.growth.curves import CURVES
from forecaster.growth.descent import Optima, descend
from forecaster.growth.estimators import Estimator, ExactLikelihood, Likelihood, Rows
from forecaster.growth.series import Series

_GROUPS = 60
_MOST_STRETCHES = 24
_STRETCHES_REFINED = 6
#: An estimated change point leaves this many observed periods on each side.
_MARGIN = 2
#: Starts besides the power-logistic fit: an exponential curve, and an S whose rate drops at the change point.
CHANGE_POINT_GUESSES = np.log([[2.0, 1.0, 1.0, 1.0, 1.0], [10.0, 0.3, 0.7, 10.0, 1.0]])


def search(estimator: Estimator, batch: Sequence[Series], change_point: float | None) -> Optima:
    """The best shape for each series of the estimator's batch."""
    if "tau" in estimator.curve.ranges:
        return _search_change_point(estimator, batch, change_point)
    starts = grid_starts(estimator, np.arange(len(batch)))[:, : estimator.curve.searches]
    return best_descent(estimator, starts, *estimator.curve.box)


def search_exact(curve: Curve, batch: Sequence[Series], change_point: float | None) -> tuple[Optima, Estimator]:
    """`search` where failure times are known: on a few dozen periods, and from there by the exact likelihood."""
    grouped = [series.timed.coarse(_GROUPS, 1.5) if series.timed else series for series in batch]
    starts = search(Likelihood(curve, grouped), grouped, change_point).points
    low, high = (np.tile(bound, (len(batch), 1)) for bound in curve.box)
    if "tau" in curve.ranges:  # the exact likelihood jumps wherever τ passes a failure
        low[:, -1] = high[:, -1] = starts[:, -1]
    estimator = ExactLikelihood(curve, [series.timed or series for series in batch])
    return descend(estimator, np.arange(len(batch)), starts, low, high), estimator


def grid_starts(estimator: Estimator, rows: Rows) -> Floats:
    """For each series, the best point of the grid at each value of the last axis, along which rival optima lie apart.

    The result has the axes (series, start, axis), with the best start first.
    """
    curve = estimator.curve
    losses = estimator.loss(rows, estimator.fitted(rows, curve.starts[None])[1])
    by_last_axis = losses.reshape(len(rows), -1, len(curve.axes[-1].starts))
    values = np.argsort(by_last_axis.min(axis=1), axis=1, kind="stable")
    others = np.take_along_axis(by_last_axis.argmin(axis=1), values, axis=1)
    return curve.starts[others * by_last_axis.shape[2] + values]


def best_descent(estimator: Estimator, starts: Floats, low: Floats, high: Floats, **limits: Any) -> Optima:
    """The best of the descents from (series, start, axis)."""
    count, each, axes = starts.shape
    low, high = (np.broadcast_to(bound, starts.shape).reshape(-1, axes) for bound in (low, high))
    optima = descend(estimator, np.repeat(np.arange(count), each), starts.reshape(-1, axes), low, high, **limits)
    return optima.take(np.arange(count) * each + optima.losses.reshape(count, each).argmin(axis=1))


def _search_change_point(estimator: Estimator, batch: Sequence[Series], given: float | None) -> Optima:
    """The loss has a kink at every period's end, so search each stretch of time apart, then refine the best few."""
    plain = search(type(estimator)(CURVES["power-logistic"], batch), batch, None).points
    nested = np.column_stack([plain[:, 0], np.zeros(len(batch)), plain[:, 1:], np.zeros(len(batch))])
    guesses = np.concatenate([nested[:, None], np.tile(CHANGE_POINT_GUESSES, (len(batch), 1, 1))], axis=1)
    each = guesses.shape[1]
    cuts = [np.log(_cuts(series, given) / series.end) for series in batch]

    rows = np.repeat(np.arange(len(batch)), [each * (len(taus) - 1) for taus in cuts])
    starts = guesses[rows, np.arange(len(rows)) % each]
    low, high = (np.tile(bound, (len(rows), 1)) for bound in estimator.curve.box)
    low[:, -1] = np.repeat(np.concatenate([taus[:-1] for taus in cuts]), each)
    high[:, -1] = np.repeat(np.concatenate([taus[1:] for taus in cuts]), each)
    starts[:, -1] = (low[:, -1] + high[:, -1]) / 2
    rough = descend(estimator, rows, starts, low, high, rounds=15, tolerance=1e-4)

    order = np.lexsort((rough.losses, rows))
    first = np.searchsorted(rows, np.arange(len(batch)))
    best = order[first[:, None] + np.minimum(np.arange(_STRETCHES_REFINED), np.bincount(rows)[:, None] - 1)]
    return best_descent(estimator, rough.points[best], low[best], high[best])


def bounds(curve: Curve, series: Series, change_point: float | None) -> tuple[Floats, Floats]:
    """The corners of a curve's search space for one series."""
    low, high = (bound.copy() for bound in curve.box)
    if "tau" in curve.ranges:
        low[-1], high[-1] = np.log(_cuts(series, change_point)[[0, -1]] / series.end)
    return low, high


def _cuts(series: Series, given: float | None) -> Floats:
    """The times that divide the range of the change point into stretches."""
    ends = series.edges[1:][series.observed]
    inner = ends[_MARGIN - 1 : -_MARGIN]
    if given is not None or len(inner) < 2:
        return np.full(2, ends[(len(ends) - 1) // 2] if given is None else given)
    if len(inner) <= _MOST_STRETCHES:
        return inner
    # Denser early on, where most of the reports are.
    return inner[np.unique((np.linspace(0, 1, _MOST_STRETCHES) ** 1.5 * (len(inner) - 1)).round().astype(int))]

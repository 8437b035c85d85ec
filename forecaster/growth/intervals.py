"""Intervals by parametric bootstrap: simulate the series from its fit, with its overdispersion, and fit each copy.

Unlike intervals from the curvature of the likelihood, these hold for least squares too, keep parameters in their
ranges, and have no upper end where the data put no bound on the total.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from features.core.periods import Floats
from forecaster.growth.estimators import Estimator, get_estimator
from forecaster.growth.fitted import LEAST_SHARE_SEEN, Fit
from forecaster.growth.search import CHANGE_POINT_GUESSES, best_descent, bounds, grid_starts
from forecaster.growth.series import Series

_COPIES = 400
_FUTURES_PER_COPY = 10
_RIVAL_CHANGE_POINTS = 3
#: A longer series is simulated in this many periods, which say almost as much about a smooth curve.
_MOST_PERIODS = 60


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Curves that the data might as well have given. Each array has a row per curve."""

    fit: Fit
    points: Floats
    scales: Floats
    dispersions: Floats
    seed: int

    @classmethod
    def of(cls, fit: Fit, seed: int = 0) -> "Bootstrap":
        """Refit simulated copies of a fit's series. The same seed gives the same result."""
        random = np.random.default_rng(seed)
        dispersion, freedom = fit.scatter
        # The dispersion is an estimate too; drawing it gives the intervals the tails of Student's t.
        doubt = freedom / random.chisquare(freedom, (_COPIES, 1)) if freedom else np.ones((_COPIES, 1))
        dispersions = np.clip(dispersion * doubt, 1.0, max(fit.series.defects, dispersion, 1.0))
        # The likelihood learns much from the first periods, while least squares weighs all alike.
        frame = fit.series.coarse(_MOST_PERIODS, 1.5 if fit.estimator == "likelihood" else 1)
        counts = np.where(frame.observed, _copies(random, fit, frame, dispersions), np.nan)
        usable = np.nansum(counts, axis=1) > 0
        low, high = bounds(fit.curve, fit.series, fit.given_change_point)
        with np.errstate(all="ignore"):
            estimator = get_estimator(fit.estimator)(fit.curve, [Series(frame.edges, row) for row in counts[usable]])
            starts = _starts(random, fit, estimator, low, high)
            points = best_descent(estimator, starts, low, high, rounds=20, tolerance=1e-5).points
            return cls(fit, points, estimator.scales(points), dispersions[usable], seed)

    def expected(self, edges: Floats) -> Floats:
        """Each curve's expected count between neighbouring `edges`."""
        curve = self.fit.curve
        with np.errstate(all="ignore"):
            return curve.counts(edges / self.fit.series.end, self.scales, *curve.shape_at(self.points))

    def parameter_intervals(self, level: float) -> dict[str, tuple[float, float]]:
        """The interval of each parameter. That of `a` has no upper end if too many curves have no finite total."""
        curve = self.fit.curve
        with np.errstate(all="ignore"):
            vectors = curve.parameters_at(self.points, self.scales, self.fit.series.end)
        vectors[self._unbounded(), 0] = np.inf
        low, high = interval(vectors, level)
        return {
            name: (min(float(lower), value), max(float(upper), value))
            for (name, value), lower, upper in zip(self.fit.parameters.items(), low, high, strict=True)
        }

    def futures(self, edges: Floats) -> Floats:
        """Possible counts between neighbouring `edges`, a row each, with parameter error and overdispersion."""
        means, dispersions = (
            np.tile(values, (_FUTURES_PER_COPY, 1)) for values in (self.expected(edges), self.dispersions)
        )
        return _draw(np.random.default_rng([self.seed, 1]), means, dispersions)

    def remaining(self) -> Floats:
        """Possible counts of all later reports; infinite for the curves with no finite total."""
        counts = self.futures(np.array([self.fit.series.end, np.inf]))[:, 0]
        return np.where(np.tile(self._unbounded() | self.fit.curve.endless, _FUTURES_PER_COPY), np.inf, counts)

    def _unbounded(self) -> NDArray[np.bool_]:
        curve = self.fit.curve
        if curve.endless:
            return curve.on_open_end(self.points)
        seen, later = self.expected(np.array([0.0, self.fit.series.end, np.inf])).T
        return curve.on_open_end(self.points) | (seen < LEAST_SHARE_SEEN * (seen + later))


def interval(draws: Floats, level: float, weights: Floats | None = None) -> tuple[Floats, Floats]:
    """The central interval of draws along the first axis. Its ends are draws, so they may be infinite."""
    low, high = np.quantile(draws, [(1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf", weights=weights)
    return low, high


def pooled_interval(draws: Sequence[Floats], weights: Sequence[float], level: float) -> tuple[Floats, Floats]:
    """The central interval of a mixture, from the draws and the weight of each part."""
    each = np.concatenate([np.full(len(part), weight / len(part)) for part, weight in zip(draws, weights, strict=True)])
    return interval(np.concatenate(draws), level, each)


def _copies(random: np.random.Generator, fit: Fit, frame: Series, dispersions: Floats) -> Floats:
    if "tau" in fit.parameters and fit.given_change_point is None:
        # Copies of the curve would all show its kink, even one that was fitted to noise, so these vary the counts.
        return random.gamma(np.nan_to_num(frame.counts) / dispersions, dispersions)
    means = fit.expected(frame.edges)
    means[frame.observed.argmax()] += fit.origin
    return _draw(random, means, dispersions)


def _starts(random: np.random.Generator, fit: Fit, estimator: Estimator, low: Floats, high: Floats) -> Floats:
    """Each copy starts at the fit's optimum; where a curve has rival optima, also near some of those."""
    count = len(estimator.edges)
    own = np.tile(fit.point, (count, 1, 1))
    if "tau" in fit.parameters:
        rivals = np.tile(CHANGE_POINT_GUESSES[0], (count, _RIVAL_CHANGE_POINTS, 1))
        rivals[..., -1] = np.log(
            np.exp(low[-1]) + (np.exp(high[-1]) - np.exp(low[-1])) * random.random(rivals.shape[:2])
        )
    elif fit.curve.searches > 1:
        grid = grid_starts(estimator, np.arange(1))[0]
        rivals = grid[random.integers(len(grid), size=(count, 1))]
    else:
        return own
    return np.concatenate([own, rivals], axis=1)


def _draw(random: np.random.Generator, means: Floats, dispersions: Floats) -> Floats:
    """Negative binomial counts whose variance is `dispersions` times their mean."""
    extra = np.maximum(dispersions - 1, 1e-9)
    return random.poisson(np.minimum(random.gamma(means / extra, extra), 1e18)).astype(float)

"""Intervals by parametric bootstrap: simulate the series from its fit, with its overdispersion, and fit each copy.

Unlike intervals from the curvature of the likelihood, these hold for least squares too, keep parameters in their
ranges, and have no upper end where the data put no bound on the total.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from features.core.periods import Floats
from forecaster.growth.descent import descend
from forecaster.growth.estimators import Estimator, Likelihood, get_estimator
from forecaster.growth.fitted import LEAST_SHARE_SEEN, Fit
from forecaster.growth.fitting import fit_series
from forecaster.growth.search import CHANGE_POINT_GUESSES, best_descent, bounds, grid_starts
from forecaster.growth.series import Series
from forecaster.growth.stepwise import StepwiseFit

COPIES = 400
_FUTURES_PER_COPY = 10
_RIVAL_CHANGE_POINTS = 3
#: A longer series is simulated in this many periods, which say almost as much about a smooth curve.
_MOST_PERIODS = 60
#: A ridge is placed once all but a sixth of it is this much less likely than its top, in logarithms.
_PLACED = 3.3

_NO_ORIGIN = (
    "Least squares starts this curve above zero and the series starts at zero, which biases the parameters. Its "
    "forecast and remaining reports come from the likelihood's fit. Use that estimator."
)
_NOT_PLACED = "The data cannot tell b from r: very different pairs, each with its own a, fit about as well."


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """Curves that the data might as well have given. Each array has a row per curve."""

    fit: Fit
    points: Floats
    scales: Floats
    dispersions: Floats
    seed: int
    #: Why the parameters get no intervals, if they get none.
    withheld: str | None = None

    @classmethod
    def of(cls, fit: Fit, seed: int = 0) -> "Bootstrap":
        """Refit simulated copies of a fit's series. The same seed gives the same result."""
        if _lacks_origin(fit):
            return replace(cls.of(fit_series([fit.series], fit.model, "likelihood")[0], seed), withheld=_NO_ORIGIN)
        random = np.random.default_rng(seed)
        dispersions = draw_dispersions(random, *fit.scatter, fit.series.defects)
        # The likelihood learns much from the first periods, while least squares weighs all alike.
        by_likelihood = fit.estimator == "likelihood"
        frame = ((by_likelihood and fit.series.timed) or fit.series).coarse(_MOST_PERIODS, 1.5 if by_likelihood else 1)
        with np.errstate(all="ignore"):
            if isinstance(fit, StepwiseFit):
                return cls(fit, *fit.steps.draw(random, dispersions), dispersions, seed)
            if fit.curve.ridge and (unplaced := cls._along_ridge(random, fit, frame, dispersions, seed)):
                return unplaced
            estimator, usable = _estimator(fit, frame, _copies(random, fit, frame, dispersions))
            low, high = bounds(fit.curve, fit.series, fit.given_change_point)
            starts = _starts(random, fit, estimator, low, high)
            points = best_descent(estimator, starts, low, high, rounds=20, tolerance=1e-5).points
            return cls(fit, points, estimator.scales(points), dispersions[usable], seed)

    @classmethod
    def _along_ridge(
        cls, random: np.random.Generator, fit: Fit, frame: Series, dispersions: Floats, seed: int
    ) -> "Bootstrap | None":
        """Copies from all along the ridge, by their likelihood; None if the data do place the fit on it.

        Noise pushes the best fit to an end of the ridge, and copies of that fit alone would stay there.
        """
        curve, own = fit.curve, Likelihood(fit.curve, [frame])
        low, high = (np.tile(bound, (len(curve.ridge), 1)) for bound in curve.box)
        low[:, -1] = high[:, -1] = np.log(np.add(curve.ridge, curve.axes[-1].offset))
        ridge = descend(own, np.zeros(len(low), dtype=int), np.tile(fit.point, (len(low), 1)), low, high, rounds=30)
        drops = (np.minimum(ridge.losses, 1e300) - min(ridge.losses.min(), 1e300)) / max(fit.dispersion, 1.0)
        if np.ptp(np.flatnonzero(drops < _PLACED)) < len(drops) / 6 and drops[[0, -1]].min() > _PLACED:
            return None
        chosen = random.choice(len(drops), COPIES, p=np.exp(-drops) / np.exp(-drops).sum())
        means = np.fmax(own.fitted(np.zeros(1, dtype=int), ridge.points[None])[1][0], 0.0)
        estimator, usable = _estimator(fit, frame, draw_counts(random, means[chosen], dispersions))
        chosen = chosen[usable]
        starts = ridge.points[chosen, None]
        points = best_descent(
            estimator, starts, low[chosen, None], high[chosen, None], rounds=20, tolerance=1e-5
        ).points
        return cls(fit, points, estimator.scales(points), dispersions[usable], seed, _NOT_PLACED)

    def expected(self, edges: Floats) -> Floats:
        """Each curve's expected count between neighbouring `edges`."""
        with np.errstate(all="ignore"):
            return self.fit._counts(edges / self.fit.series.end, self.scales, self.fit.curve.shape_at(self.points))

    def parameter_intervals(self, level: float) -> dict[str, tuple[float, float]]:
        """The interval of each parameter, unless withheld. That of `a` may have no upper end."""
        curve = self.fit.curve
        if self.withheld:
            return {}
        with np.errstate(all="ignore"):
            vectors = curve.parameters_at(self.points, self.scales, self.fit.series.end)
            if not (curve.published and curve.endless):
                vectors[self._unbounded(), 0] = np.inf
            if curve.published:
                vectors = np.column_stack(list(curve.published(*vectors.T).values()))
        low, high = interval(vectors, level)
        return {
            name: (min(float(lower), value), max(float(upper), value))
            for (name, value), lower, upper in zip(self.fit.published.items(), low, high, strict=True)
        }

    def futures(self, edges: Floats) -> Floats:
        """Possible counts between neighbouring `edges`, a row each, with parameter error and overdispersion."""
        means, dispersions = (
            np.tile(values, (_FUTURES_PER_COPY, 1)) for values in (self.expected(edges), self.dispersions)
        )
        return draw_counts(np.random.default_rng([self.seed, 1]), means, dispersions)

    def remaining(self) -> Floats:
        """Possible counts of all later reports; infinite for the curves with no finite total."""
        later = np.array([self.fit.series.end, np.inf])
        stepwise = isinstance(self.fit, StepwiseFit)  # whose total is a number of defects, and not a mean
        counts = (np.tile(self.expected(later), (_FUTURES_PER_COPY, 1)) if stepwise else self.futures(later))[:, 0]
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


def draw_dispersions(random: np.random.Generator, dispersion: float, freedom: int, defects: float) -> Floats:
    """A dispersion for each copy. It is an estimate too, and drawing it gives intervals the tails of Student's t."""
    doubt = freedom / random.chisquare(freedom, (COPIES, 1)) if freedom else np.ones((COPIES, 1))
    return np.clip(dispersion * doubt, 1.0, max(defects, dispersion, 1.0))


def _lacks_origin(fit: Fit) -> bool:
    """Whether the fit starts above zero, while the first count shows no clear sign of that head start."""
    series = fit.series
    if fit.origin < 0.5:
        return False
    first = int(series.observed.argmax())
    rest = Series(series.edges, np.where(np.arange(len(series.counts)) == first, np.nan, series.counts))
    if rest.problem:
        return True
    later = fit_series([rest], fit.model, "likelihood")[0]
    step, start = later.fitted[first], replace(later, estimator=fit.estimator).origin
    return bool(series.counts[first] - step < max(start / 3, 4 * np.sqrt(step * max(later.dispersion, 1.0))))


def _estimator(fit: Fit, frame: Series, copies: Floats) -> tuple[Estimator, NDArray[np.bool_]]:
    """The fit's estimator over the copies that hold a defect, and which those are."""
    counts = np.where(frame.observed, copies, np.nan)
    usable = np.nansum(counts, axis=1) > 0
    return get_estimator(fit.estimator)(fit.curve, [Series(frame.edges, row) for row in counts[usable]]), usable


def _copies(random: np.random.Generator, fit: Fit, frame: Series, dispersions: Floats) -> Floats:
    if "tau" in fit.parameters and fit.given_change_point is None:
        # Copies of the curve would all show its kink, even one that was fitted to noise, so these vary the counts.
        return random.gamma(np.nan_to_num(frame.counts) / dispersions, dispersions)
    means = fit.expected(frame.edges)
    means[frame.observed.argmax()] += fit.origin
    return draw_counts(random, means, dispersions)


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


def draw_counts(random: np.random.Generator, means: Floats, dispersions: Floats | float) -> Floats:
    """Negative binomial counts whose variance is `dispersions` times their mean."""
    extra = np.maximum(dispersions - 1, 1e-9)
    return random.poisson(np.minimum(random.gamma(means / extra, extra), 1e18)).astype(float)

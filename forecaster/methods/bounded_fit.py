"""Fit a growth curve to a release that is still in the field, with a bound on its total.

While reports have not begun to fall off, the likelihood has no maximum: it keeps rising as `a` grows and the rate
shrinks. The fitted counts hardly change on the way, but a mean or a regression of `a` would be decided by wherever the
search gave up. So no curve gets a larger `a` than an exponential one that decays by 2% a month.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from features.core.periods import DAYS_PER_MONTH, Floats
from forecaster.growth import fit_many
from forecaster.growth.curve import Curve
from forecaster.growth.curves import CURVES
from forecaster.growth.estimators import Likelihood, Rows
from forecaster.growth.fitting import fits_at
from forecaster.growth.search import search
from forecaster.growth.series import Series

SLOWEST_DECAY = 0.02  # per month
FASTEST_DECAY = 3.0  # per month; beyond it, all but 5% of the reports fall in the first month anyway


@dataclass(frozen=True)
class BoundedFit:
    """A curve's parameters with time in months, and whether the bound set its total."""

    parameters: Mapping[str, float]
    at_bound: bool


def fit_bounded(counts: Sequence[Floats], curve: str, period_days: float) -> list[BoundedFit]:
    """Maximum likelihood within the bound, for series that each have a defect and two observed periods."""
    if not counts:
        return []
    pairs = [(np.arange(1, len(series) + 1) * (period_days / DAYS_PER_MONTH), series) for series in counts]
    if curve == "exponential":
        # Its likelihood has one peak, so the best rate within the bounds is the nearest one.
        return [_exponential(fitted.series, fitted.parameters["b"]) for fitted in fit_many(pairs, curve)]
    batch = [Series.of(*pair) for pair in pairs]
    with np.errstate(all="ignore"):
        problem = _BoundedLikelihood(CURVES[curve], batch)
        fits = fits_at(search(problem, batch, None), problem, batch, None)
    bounds = problem.largest_scales.ravel().tolist()
    return [BoundedFit(fit.parameters, fit.scale > 0.999 * bound) for fit, bound in zip(fits, bounds, strict=True)]


def _exponential(series: Series, best_rate: float) -> BoundedFit:
    rate = min(max(best_rate, SLOWEST_DECAY), FASTEST_DECAY)
    return BoundedFit({"a": _exponential_total(series, rate), "b": rate}, best_rate < SLOWEST_DECAY)


def _exponential_total(series: Series, rate: float) -> float:
    share = CURVES["exponential"].expected(series.edges, (1.0, rate))[series.observed].sum()
    return float(series.counts[series.observed].sum() / max(share, 1e-12))


class _BoundedLikelihood(Likelihood):
    """The Poisson likelihood with a ceiling on the scale, under which the fitted counts need not sum to the data."""

    def __init__(self, curve: Curve, batch: Sequence[Series]) -> None:
        super().__init__(curve, batch)
        self.largest_scales = np.array([_exponential_total(series, SLOWEST_DECAY) for series in batch])[:, None, None]

    def fitted(self, rows: Rows, points: Floats) -> tuple[Floats, Floats]:
        scale, counts = super().fitted(rows, points)
        bounded = np.minimum(scale, self.largest_scales[rows])
        return bounded, np.maximum(counts * (bounded / scale), 1e-290)

    def loss(self, rows: Rows, fitted: Floats) -> Floats:
        return np.fmin(super().loss(rows, fitted) + fitted.sum(axis=-1) - self.defects[rows, 0], np.inf)

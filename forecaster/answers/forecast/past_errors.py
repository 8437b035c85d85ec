"""Uncertainty for methods that give only a curve: simulated counts around it, as far off as the method has been.

A curve errs in its level and in its tilt, the power of age by which the truth outlasts it. Both follow Student's t,
centred and scaled by the method's record on the project.
"""

from dataclasses import dataclass, replace

import numpy as np

from features.core.periods import DAYS_PER_MONTH, Floats
from forecaster.answers.forecast.record import PastForecast, Record, on_failures
from forecaster.methods.base import Prediction
from forecaster.timeline.history import Target
from forecaster.timeline.observed import observed_so_far

# Assumptions, not fitted: with no record a curve is unbiased, and typically off by a factor of e in its level and by
# one power of age in its tilt. They weigh as much as two past releases.
_ASSUMED_SPREAD = np.array([1.0, 1.0])
_ASSUMED_RELEASES = 2.0
_RECENCY = 0.85  # the weight of a past release, relative to the one after it
_MONTH_SHAPE = 3.0  # of the gamma noise on a month's rate
_FLOOR_A_MONTH = 0.02  # no curve is taken at its word that there will be no reports
_LARGEST_RATE = 1e12
_TILTS = np.linspace(-4, 4, 33)
_STEPS = np.linspace(-8, 8, 81)  # of the grid of errors, in units of their scale


@dataclass(frozen=True)
class _Curve:
    """A method's counts, raised off zero, at the middle age of each period in months."""

    counts: Floats
    ages: Floats

    @classmethod
    def of(cls, expected: Floats, period_months: float) -> "_Curve":
        counts = np.minimum(expected, _LARGEST_RATE)
        floor = _FLOOR_A_MONTH * (period_months + counts.mean())
        return cls(counts + floor, (np.arange(len(counts)) + 0.5) * period_months)

    def tilted(self, tilts: Floats) -> Floats:
        """A row per tilt, each with the curve's own total."""
        rows = self.counts * (1 + self.ages) ** np.clip(tilts, -8, 8)[:, None]
        return rows * (self.counts.sum() / rows.sum(axis=1, keepdims=True))


def with_draws(prediction: Prediction, target: Target, record: Record, draws: int, seed: int) -> Prediction:
    """A release-day curve, updated by the counts observed since, with simulated counts."""
    periods = len(prediction.expected)
    period_months = float((target.edges[-1] - target.edges[0]).astype(float)) / periods / DAYS_PER_MONTH
    curve = _Curve.of(prediction.expected, period_months)
    levels, tilts, log_weights = _error_grid(record, periods, period_months)
    shapes = curve.tilted(tilts)
    month_of = np.unique(np.floor(curve.ages), return_inverse=True)[1]
    known, shares, _ = observed_so_far(target)
    if shares.any():
        in_month = month_of[:, None] == np.unique(month_of[shares > 0])
        means = np.exp(levels)[:, None, None] * (shapes * shares @ in_month)
        log_weights += _log_likelihood(known @ in_month, means)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()

    if shares.any():
        typical = np.exp(weights.sum(axis=1) @ levels + weights.sum(axis=0) @ np.log(shapes))
        prediction = _updated(prediction, typical, known, 1 - shares)
    generator = np.random.default_rng(seed)
    level, tilt = np.unravel_index(generator.choice(weights.size, draws, p=weights.ravel()), weights.shape)
    within_a_step = (levels[1] - levels[0]) * generator.uniform(-0.5, 0.5, draws)
    noise = generator.gamma(_MONTH_SHAPE, 1 / _MONTH_SHAPE, (draws, month_of[-1] + 1))[:, month_of]
    means = np.exp(levels[level] + within_a_step)[:, None] * shapes[tilt] * noise * (1 - shares)
    caveats = (*prediction.caveats, *([on_failures(record.failures)] if record.failures else []))
    return replace(prediction, draws=known + generator.poisson(np.minimum(means, _LARGEST_RATE)), caveats=caveats)


def _error_grid(record: Record, periods: int, period_months: float) -> tuple[Floats, Floats, Floats]:
    """Errors in the log level, errors in the tilt, and the log weight of each pair."""
    past = np.array([_errors(forecast, periods, period_months) for forecast in record.forecasts]).reshape(-1, 3)
    errors, weights = past[:, :2], past[:, 2] * _RECENCY ** np.arange(len(past))[::-1]
    evidence = weights.sum() + _ASSUMED_RELEASES
    centre = weights @ errors / evidence
    squares = weights @ (errors - centre) ** 2 + _ASSUMED_RELEASES * _ASSUMED_SPREAD**2
    scale = np.sqrt(squares / evidence * (1 + 1 / evidence))
    degrees = evidence + 2
    density = -(degrees + 1) / 2 * np.log1p(_STEPS**2 / degrees)
    levels = centre[0] + scale[0] * _STEPS
    return levels, centre[1] + scale[1] * _STEPS[::2], density[:, None] + density[::2]


def _errors(past: PastForecast, periods: int, period_months: float) -> tuple[float, float, float]:
    """A past forecast's errors in level and tilt over its first periods, and how much they count."""
    actual = past.actual[:periods]
    seen = np.isfinite(actual)
    if not seen.any():
        return 0, 0, 0
    curves = _Curve.of(past.expected[:periods], period_months).tilted(_TILTS)[:, seen]
    totals, reports = curves.sum(axis=1), actual[seen].sum()
    # However many reports there are, a month's noise limits what they say about the tilt.
    trust = 1 / (1 + reports / (_MONTH_SHAPE * seen.sum() * period_months))
    best = np.argmax(trust * np.log(curves / totals[:, None]) @ actual[seen] - (_TILTS / _ASSUMED_SPREAD[1]) ** 2 / 2)
    return np.log((reports + 0.5) / (totals[best] + 0.5)), _TILTS[best], np.sqrt(seen.mean())


def _log_likelihood(counts: Floats, means: Floats) -> Floats:
    """Of monthly counts under the negative binomial, summed over the last axis, less the terms without the means."""
    return (counts * np.log(means) - (counts + _MONTH_SHAPE) * np.log(means + _MONTH_SHAPE)).sum(axis=-1)


def _updated(prediction: Prediction, curve: Floats, known: Floats, unseen: Floats) -> Prediction:
    reason = (
        f"Its own reports so far ({known.sum():,.0f}) and the method's past errors move the rest of the forecast "
        f"from {prediction.expected @ unseen:,.0f} to {curve @ unseen:,.0f}."
    )
    reasons = (*prediction.reasons, reason) if unseen.any() else prediction.reasons
    return replace(prediction, expected=known + curve * unseen, reasons=reasons)

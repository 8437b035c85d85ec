"""What a fitted curve says of the time after the data."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.growth.fitted import Fit

#: The rate is followed until this many times the length of the data.
_FURTHEST = 100.0
_STEPS = np.geomspace(1, _FURTHEST, 160)
_INSTANT = np.array([1.0, 1.0 + 1e-6])


def chance_of_no_report(fit: Fit, length: float) -> float:
    """exp(−(m(end + length) − m(end))): the chance that so long a time after the data passes without a report."""
    return math.exp(-fit.expected([fit.series.end, fit.series.end + length])[0])


def time_to_rate(fit: Fit, rate: float) -> float:
    """How long after the data the rate falls under `rate` reports per unit of time for good; infinite if never."""
    return float(times_to_rate(fit.expected, fit.series.end, rate))


def times_to_rate(expected: Callable[[Floats], Floats], end: float, rate: float) -> Floats:
    """`time_to_rate` for a function from edges to counts, which may answer for many curves along its first axis."""
    times = end * _STEPS
    edges = np.outer(times, _INSTANT).ravel()
    excess = np.log(np.maximum(expected(edges)[..., ::2] / np.diff(edges)[::2], 1e-300)) - math.log(rate)
    above = excess > 0
    last = np.minimum(len(times) - 1 - above[..., ::-1].argmax(axis=-1), len(times) - 2)
    before, after = (np.take_along_axis(excess, (last + step)[..., None], axis=-1)[..., 0] for step in (0, 1))
    crossing = times[last] + np.diff(times)[last] * before / np.maximum(before - after, 1e-12)
    return np.where(above[..., -1], np.inf, np.where(above.any(axis=-1), crossing - end, 0.0))


def weibull_scale_and_shape(fit: Fit) -> tuple[float, float]:
    """A Weibull fit in the form 1 − exp(−(t/scale)^shape)."""
    if fit.model != "weibull":
        raise InputError(f"A scale and a shape belong to a Weibull fit, and this one is {fit.model}.")
    b, shape = fit.parameters["b"], fit.parameters["c"]
    return math.exp(min(-math.log(b) / shape, 700.0)), shape


def weibull_reliability(times: ArrayLike, scale: float, shape: float) -> Floats:
    """Rahmani's R(t) = exp(−(t/scale)^shape): the share of all reports that is still to come at each time."""
    with np.errstate(over="ignore"):
        return np.exp(-((np.asarray(times, dtype=float) / scale) ** shape))

"""What a fitted curve says of the time after the data, and of when to stop testing."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.growth.fitted import Fit

#: The rate is followed until this many times the length of the data.
_FURTHEST = 100.0
_STEPS = np.concatenate([np.geomspace(1e-3, 1, 60)[:-1], np.geomspace(1, _FURTHEST, 160)])
_INSTANT = 1e-6

#: From edges to the expected counts between them; it may answer for many curves, along its first axis.
Expected = Callable[[Floats], Floats]


def time_under(expected: Expected, end: float, rate: float, window: float | None = None) -> Floats:
    """When the rate falls under `rate` for good; infinite if never. With a `window`, its mean over so long a time."""
    times = end * _STEPS
    lengths = times * _INSTANT if window is None else np.full_like(times, window)
    counts = expected(np.column_stack([times, times + lengths]).ravel())[..., ::2]
    excess = np.log(np.maximum(counts / lengths, 1e-300)) - math.log(rate)
    above = excess > 0
    last = np.minimum(len(times) - 1 - above[..., ::-1].argmax(axis=-1), len(times) - 2)
    before, after = (np.take_along_axis(excess, (last + step)[..., None], axis=-1)[..., 0] for step in (0, 1))
    crossing = times[last] + np.diff(times)[last] * before / np.maximum(before - after, 1e-12)
    return np.where(above[..., -1], np.inf, np.where(above.any(axis=-1), crossing, 0.0))


def time_to_reliability(expected: Expected, end: float, target: float, mission: float) -> Floats:
    """From when on the chance that a `mission` passes without a report is at least `target`."""
    return time_under(expected, end, -math.log(target) / mission, mission)


def cheapest_release(expected: Expected, end: float, saving: float, cost: float) -> tuple[Floats, Floats]:
    """When to stop testing, and how much that saves against stopping at the `end` of the data.

    Each defect that is found in testing saves `saving`, and each unit of time costs `cost`. That is Okumoto and Goel's
    model. The time is in the past where testing stopped paying then, and infinite where it never does.
    """
    crossing = time_under(expected, end, cost / saving)
    times = end * _STEPS[_STEPS >= 1]
    gains = saving * expected(times).cumsum(axis=-1) - cost * (times[1:] - end)
    gain = np.maximum(gains.max(axis=-1), 0.0)
    # A rate that is low now and peaks later may not repay the wait.
    return np.where((gain > 0) | (crossing < times[1]), crossing, end), np.where(np.isinf(crossing), np.inf, gain)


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

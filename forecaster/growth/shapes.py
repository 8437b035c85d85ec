"""The growth of each curve between neighbouring `edges`, for a scale `a` of one.

Edges run along the last axis, and parameters broadcast against them. No formula subtracts two values near the curve's
ceiling, so a period far out in the tail keeps its precision, and one late report cannot wreck a likelihood.
"""

import numpy as np

from features.core.periods import Floats

_LARGEST_EXPONENT = 700.0


def _steps(values: Floats) -> Floats:
    return values[..., 1:] - values[..., :-1]


def _decay(hazard: Floats) -> Floats:
    """The steps of 1 − e^(−hazard)."""
    return np.exp(-hazard[..., :-1]) * -np.expm1(-_steps(hazard))


def _sigmoid(hazard: Floats, odds: Floats) -> Floats:
    """The steps of 1 / (1 + odds·e^(−hazard)), divided by `odds`."""
    left = np.exp(-hazard)
    damping = 1 + odds * left
    return left[..., :-1] * -np.expm1(-_steps(hazard)) / damping[..., :-1] / damping[..., 1:]


def _effort(spent: Floats, r: Floats) -> Floats:
    """The steps of 1 − exp(−r(1 − e^(−spent)))."""
    return np.exp(r * np.expm1(-spent[..., :-1])) * -np.expm1(-r * _decay(spent))


def _logistic_hazard(exponent: Floats, beta: Floats) -> Floats:
    """ln((e^exponent + β) / (1 + β)), without overflow."""
    capped = np.minimum(exponent, _LARGEST_EXPONENT)
    return np.log1p(np.expm1(capped) / (1 + beta)) + (exponent - capped)


def exponential(edges: Floats, b: Floats) -> Floats:
    return _decay(b * edges)


def weibull(edges: Floats, b: Floats, c: Floats) -> Floats:
    return _decay(b * edges**c)


def gamma(edges: Floats, b: Floats, c: Floats) -> Floats:
    from scipy.special import gammainc, gammaincc  # slow to import, and only this curve needs it

    x, order = np.broadcast_arrays(b * edges, c)
    late = x > order + 1
    level = np.empty(x.shape)  # P early on, and P − 1 in the tail
    level[~late] = gammainc(order[~late], x[~late])
    level[late] = -gammaincc(order[late], x[late])
    return _steps(level) + (late[..., 1:] & ~late[..., :-1])


def delayed_s(edges: Floats, b: Floats) -> Floats:
    x = np.minimum(b * edges, 1e300)
    return _decay(np.where(x < 1e-3, x * x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5))), x - np.log1p(x)))


def inflection_s(edges: Floats, b: Floats, c: Floats) -> Floats:
    return (1 + c) * _sigmoid(b * edges, c)


def logarithmic(edges: Floats, b: Floats) -> Floats:
    return _steps(np.log1p(b * edges))


def power(edges: Floats, b: Floats) -> Floats:
    return _steps(edges**b)


def gompertz(edges: Floats, b: Floats, k: Floats) -> Floats:
    hazard, depth = -np.log(b) * edges, -np.log(k)
    return np.exp(-depth * np.exp(-hazard[..., 1:])) * -np.expm1(-depth * _decay(hazard))


def logistic(edges: Floats, b: Floats, k: Floats) -> Floats:
    return k * _sigmoid(b * edges, k)


def yamada_exponential(edges: Floats, b: Floats, r: Floats) -> Floats:
    return _effort(b * edges, r)


def yamada_rayleigh(edges: Floats, b: Floats, r: Floats) -> Floats:
    return _effort(b * edges**2 / 2, r)


def log_logistic(edges: Floats, b: Floats, c: Floats) -> Floats:
    return _decay(np.log1p((b * edges) ** c))


def power_logistic(edges: Floats, b: Floats, k: Floats, beta: Floats) -> Floats:
    return inflection_s(edges ** (k + 1) / (k + 1), b, beta)


def change_point(edges: Floats, b1: Floats, b2: Floats, k: Floats, beta: Floats, tau: Floats) -> Floats:
    s, at_tau = edges ** (k + 1) / (k + 1), tau ** (k + 1) / (k + 1)
    before = _logistic_hazard(b1 * np.minimum(s, at_tau), beta)
    # Restarting the second curve at τ leaves a curve of the same family, with a smaller β.
    after = _logistic_hazard(b2 * np.maximum(s - at_tau, 0), beta * np.exp(-b2 * at_tau))
    return _decay(before + after)

"""Singh's curve with a change point: the power-logistic one, whose rate changes once."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.s_shaped.power_logistic import EFFORT_EXPONENT, HAZARD, rate_for
from forecaster.growth.curves.terms import BEND, ODDS, RATIO, decay

_LARGEST_EXPONENT = 700.0


def _hazard(exponent: Floats, beta: Floats) -> Floats:
    """ln((e^exponent + β) / (1 + β)), without overflow."""
    capped = np.minimum(exponent, _LARGEST_EXPONENT)
    return np.log1p(np.expm1(capped) / (1 + beta)) + (exponent - capped)


def _steps(edges: Floats, b1: Floats, b2: Floats, k: Floats, beta: Floats, tau: Floats) -> Floats:
    s, at_tau = edges ** (k + 1) / (k + 1), tau ** (k + 1) / (k + 1)
    before = _hazard(b1 * np.minimum(s, at_tau), beta)
    # Restarting the second curve at τ leaves a curve of the same family, with a smaller β.
    after = _hazard(b2 * np.maximum(s - at_tau, 0), beta * np.exp(-b2 * at_tau))
    return decay(before + after)


def _shape(end: Floats, hazard: Floats, change: Floats, bend: Floats, beta: Floats, tau: Floats) -> tuple[Floats, ...]:
    rate = rate_for(end, hazard, bend, beta)
    return rate, rate * change, bend - 1, beta, tau * end


CURVE = Curve(
    name="change-point",
    formula="power-logistic, with the rate b1 up to τ and b2 after it",
    ranges={"b1": POSITIVE, "b2": POSITIVE, "k": EFFORT_EXPONENT, "beta": RATIO, "tau": POSITIVE},
    steps=_steps,
    # Its starts come from the power-logistic fit, and the range of τ from the data.
    axes=(HAZARD, Axis(1e-6, 1e6, (1,)), BEND, ODDS, Axis(1e-12, 1, (0.5,))),
    shape=_shape,
)

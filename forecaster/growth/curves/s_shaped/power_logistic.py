"""Singh's curve: the inflection S, with a testing effort that is a power of time."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import ODDS, RATIO, sigmoid

EFFORT_EXPONENT = (-0.999, 24.0)
HAZARD = Axis(1e-6, 1e12, (0.1, 0.7, 2, 5, 15), offset=0.01, open_ended=True)


def rate_for(end: Floats, hazard: Floats, bend: Floats, beta: Floats) -> Floats:
    """The rate b at which the curve leaves e^(−hazard) of its total for after the data."""
    return (hazard + np.log1p(-beta * np.expm1(-hazard))) * bend / end**bend


CURVE = Curve(
    name="power-logistic",
    formula="a(1 − e^(−bs)) / (1 + β·e^(−bs)), s = t^(k+1)/(k+1)",
    ranges={"b": POSITIVE, "k": EFFORT_EXPONENT, "beta": RATIO},
    steps=lambda edges, b, k, beta: (1 + beta) * sigmoid(b * (edges ** (k + 1) / (k + 1)), beta),
    axes=(HAZARD, Axis(0.02, 25, (0.1, 0.3, 0.6, 1, 2)), ODDS),
    shape=lambda end, hazard, bend, beta: (rate_for(end, hazard, bend, beta), bend - 1, beta),
    searches=5,
)

"""What several curves are built from: ranges, axes of the search, and formulas for the growth between edges.

Edges run along the last axis, and parameters broadcast against them. No formula subtracts two values near the curve's
ceiling, so a period far out in the tail keeps its precision, and one late report cannot wreck a likelihood.
"""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import Axis

RATIO = (0.0, 1e100)
EXPONENT = (1e-3, 25.0)
LOCATION = (-1e100, 1e100)

RATE = Axis(1e-6, 1e6, (0.05, 0.5, 1.5, 4, 10, 30, 100), offset=1, open_ended=True)
PACE = Axis(1e-6, 1e12, (0.2, 1, 3, 10, 50), offset=1, open_ended=True)
BEND = Axis(0.02, 25, (0.5, 1, 2, 4))
ODDS = Axis(0, 1e60, (0, 2, 20, 500, 1e5), offset=1)
EFFORT = Axis(1e-4, 1e4, (0.1, 1, 3, 8), offset=0.5)
#: Densest near r = 2, where Yamada's curves differ most from the plain ones that they become at both ends.
EFFORT_RIDGE = (0.02, *(2 * ((step + 0.5) / (23.5 - step)) ** 0.5 for step in range(24)), 300.0)


def per_time(end: Floats, rate: Floats, *others: Floats) -> tuple[Floats, ...]:
    """The shape of a curve whose first parameter is a rate, and whose others have no unit."""
    return rate / end, *others


def final_hazard(pace: Floats, bend: Floats) -> Floats:
    """The value of (t / scale)^bend at the end of the data.

    A large `pace` is the number of scales in the data, whatever the bend, and a small one is in proportion to the
    value. Both keep the ridges of the likelihood straight.
    """
    return np.expm1(bend * np.log1p(pace))


def rises(values: Floats) -> Floats:
    """Each value less the one before it."""
    return values[..., 1:] - values[..., :-1]


def decay(hazard: Floats) -> Floats:
    """The steps of 1 − e^(−hazard)."""
    return np.exp(-hazard[..., :-1]) * -np.expm1(-rises(hazard))


def sigmoid(hazard: Floats, odds: Floats) -> Floats:
    """The steps of 1 / (1 + odds·e^(−hazard)), divided by `odds`."""
    left = np.exp(-hazard)
    damping = 1 + odds * left
    return left[..., :-1] * -np.expm1(-rises(hazard)) / damping[..., :-1] / damping[..., 1:]


def spending(spent: Floats, r: Floats) -> Floats:
    """The steps of 1 − exp(−r(1 − e^(−spent)))."""
    return np.exp(r * np.expm1(-spent[..., :-1])) * -np.expm1(-r * decay(spent))

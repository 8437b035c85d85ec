"""The Weibull curve: the exponential one, on a clock that speeds up or slows down."""

from forecaster.growth.curve import POSITIVE, Curve
from forecaster.growth.curves.terms import BEND, EXPONENT, PACE, decay, final_hazard

CURVE = Curve(
    name="weibull",
    aliases=("generalized-goel", "log-extreme-min", "log-extreme-value-min", "lxvmin"),
    formula="a(1 − e^(−b t^c))",
    ranges={"b": POSITIVE, "c": EXPONENT},
    steps=lambda edges, b, c: decay(b * edges**c),
    axes=(PACE, BEND),
    shape=lambda end, pace, c: (final_hazard(pace, c) / end**c, c),
)

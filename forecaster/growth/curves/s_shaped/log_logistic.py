"""The log-logistic curve, whose rate falls as a power of time."""

import numpy as np

from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import EXPONENT, PACE, decay, final_hazard

CURVE = Curve(
    name="log-logistic",
    aliases=("llogis",),
    formula="a(bt)^c / (1 + (bt)^c)",
    ranges={"b": POSITIVE, "c": EXPONENT},
    steps=lambda edges, b, c: decay(np.log1p((b * edges) ** c)),
    axes=(PACE, Axis(0.05, 25, (0.5, 1, 2, 4))),
    shape=lambda end, pace, c: (final_hazard(pace, c) ** (1 / c) / end, c),
)

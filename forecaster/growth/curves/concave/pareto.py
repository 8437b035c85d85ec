"""Littlewood's Pareto curve: the defects' own rates have a gamma distribution, so the easy ones go first."""

import numpy as np

from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import decay

CURVE = Curve(
    name="pareto",
    aliases=("pareto2", "lomax"),
    formula="a(1 − (1 + bt)^(−c))",
    ranges={"b": POSITIVE, "c": POSITIVE},
    steps=lambda edges, b, c: decay(c * np.log1p(b * edges)),
    # The second axis is c / (1 + c), which runs from the logarithmic curve to the exponential one.
    axes=(
        Axis(1e-6, 1e30, (0.05, 1, 4, 15, 100, 1e4), offset=1, open_ended=True),
        Axis(1e-6, 1 - 1e-5, (0.1, 0.5, 0.9), offset=1, open_ended=True),
    ),
    shape=lambda end, rate, share: (rate * (1 - share) / end, share / (1 - share)),
)

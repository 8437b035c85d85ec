"""Musa and Okumoto's curve: each report cuts the rate by the same share, and the total has no end."""

import numpy as np

from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import per_time, rises

CURVE = Curve(
    name="logarithmic",
    aliases=("musa-okumoto",),
    formula="a·ln(1 + bt)",
    ranges={"b": POSITIVE},
    steps=lambda edges, b: rises(np.log1p(b * edges)),
    axes=(Axis(1e-6, 1e30, (0.05, 1, 5, 30, 300, 1e5), offset=1, open_ended=True),),
    shape=per_time,
    endless=True,
)

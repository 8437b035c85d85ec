"""Yamada's delayed S: the gamma curve of two stages, noticing a failure and tracing it."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Curve
from forecaster.growth.curves.terms import RATE, decay, per_time


def _steps(edges: Floats, b: Floats) -> Floats:
    x = np.minimum(b * edges, 1e300)
    return decay(np.where(x < 1e-3, x * x * (1 / 2 - x * (1 / 3 - x * (1 / 4 - x / 5))), x - np.log1p(x)))


CURVE = Curve(
    name="delayed-s",
    aliases=("goel-okumoto-s", "yamada-s"),
    formula="a(1 − (1 + bt)e^(−bt))",
    ranges={"b": POSITIVE},
    steps=_steps,
    axes=(RATE,),
    shape=per_time,
)

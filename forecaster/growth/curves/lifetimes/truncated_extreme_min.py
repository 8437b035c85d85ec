"""Gumbel's distribution of a minimum, cut off at time zero: each defect's rate grows exponentially."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import LOCATION, PACE, decay, final_hazard


def _steps(edges: Floats, mu: Floats, sigma: Floats) -> Floats:
    return decay(np.minimum(np.exp((edges - mu) / sigma) * -np.expm1(-edges / sigma), 1e300))


def _shape(end: Floats, pace: Floats, rise: Floats) -> tuple[Floats, ...]:
    sigma = end / rise
    return sigma * np.log(np.expm1(rise) / final_hazard(pace, 1 + rise)), sigma


CURVE = Curve(
    name="truncated-extreme-min",
    aliases=("txvmin", "truncated-extreme-value-min"),
    formula="a(1 − exp(−e^(−μ/σ)(e^(t/σ) − 1)))",
    ranges={"mu": LOCATION, "sigma": POSITIVE},
    steps=_steps,
    axes=(PACE, Axis(1e-6, 300, (0.01, 1, 3, 10), offset=1)),
    shape=_shape,
    searches=2,
)

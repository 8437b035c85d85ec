"""The Fréchet curve: the logarithm of the time has Gumbel's distribution of a maximum."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import LOCATION, rises


def _steps(edges: Floats, mu: Floats, sigma: Floats) -> Floats:
    depth = np.exp((mu - np.log(edges)) / sigma)
    return np.fmax(np.exp(-depth[..., 1:]) * -np.expm1(rises(depth)), 0.0)


def _shape(end: Floats, reach: Floats, bend: Floats) -> tuple[Floats, ...]:
    """As `reach` falls, the data move into the left tail, where the curve is the power `bend` of time."""
    sigma = (1 + 1 / reach) / bend
    return np.log(end) - sigma * (reach - np.log1p(1 / reach)), sigma


CURVE = Curve(
    name="log-extreme-max",
    aliases=("lxvmax", "log-extreme-value-max", "frechet"),
    formula="a·exp(−exp(−(ln t − μ)/σ))",
    ranges={"mu": LOCATION, "sigma": POSITIVE},
    steps=_steps,
    axes=(Axis(0.004, 1e3, (0.1, 0.5, 1.5, 4), offset=0.3, open_ended=True), Axis(0.01, 500, (0.5, 1, 2, 4))),
    shape=_shape,
)

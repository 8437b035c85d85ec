"""The log-normal curve."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import LOCATION, decay


def _steps(edges: Floats, mu: Floats, sigma: Floats) -> Floats:
    from scipy.special import log_ndtr  # slow to import

    return decay(-log_ndtr((mu - np.log(edges)) / sigma))


def _shape(end: Floats, reach: Floats, bend: Floats) -> tuple[Floats, ...]:
    """As `reach` falls, the data move into the left tail, where the curve is the power `bend` of time."""
    sigma = (1 + 1 / reach) / bend
    return np.log(end) - sigma * (reach - 1 / reach), sigma


CURVE = Curve(
    name="log-normal",
    aliases=("lnorm", "lognormal"),
    formula="a·Φ((ln t − μ)/σ)",
    ranges={"mu": LOCATION, "sigma": POSITIVE},
    steps=_steps,
    axes=(Axis(0.045, 1e3, (0.3, 1, 2, 4), offset=0.5, open_ended=True), Axis(0.01, 500, (0.5, 1, 2, 4))),
    shape=_shape,
)

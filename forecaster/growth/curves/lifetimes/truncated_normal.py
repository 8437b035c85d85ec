"""The normal curve, cut off at time zero."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import LOCATION, decay

#: The data end at most so many standard deviations before the peak, or their share of the curve would underflow.
_FURTHEST = 20.0


def _steps(edges: Floats, mu: Floats, sigma: Floats) -> Floats:
    from scipy.special import erfcx, log_ndtr  # slow to import

    start, way = -mu / sigma, edges / sigma
    # Past the peak, two large logarithms would cancel.
    late = way * (start + way / 2) + np.log(erfcx(start / 2**0.5) / erfcx((start + way) / 2**0.5))
    return decay(np.where(start > 0, late, log_ndtr(-start) - log_ndtr(-start - way)))


def _shape(end: Floats, tilt: Floats, bend: Floats) -> tuple[Floats, ...]:
    """The logarithm of the rate is a parabola, with the slope `tilt − 1/tilt` at the start."""
    slope = tilt - 1 / tilt
    least = (np.sqrt(_FURTHEST**2 + 4 * np.maximum(slope, 0)) - _FURTHEST) / 2
    precision = bend + least**2
    return end * slope / precision, end / np.sqrt(precision)


CURVE = Curve(
    name="truncated-normal",
    aliases=("tnorm",),
    formula="a(1 − Φ((μ − t)/σ) / Φ(μ/σ))",
    ranges={"mu": LOCATION, "sigma": POSITIVE},
    steps=_steps,
    axes=(Axis(1e-6, 1e6, (0.03, 0.3, 1, 3, 10, 40)), Axis(1e-6, 1e6, (0.1, 4, 16, 80), offset=1)),
    shape=_shape,
)

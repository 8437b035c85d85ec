"""Series drawn from known curves, for 24 periods of history and 12 of future."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curves import CURVES

HISTORY, HORIZON = 24, 12

#: Shapes whose rate has peaked within the history, and has not died out by the end of the horizon.
SHAPES: dict[str, tuple[float, ...]] = {
    "exponential": (0.06,),
    "weibull": (0.02, 1.35),
    "gamma": (0.11, 1.8),
    "delayed-s": (0.12,),
    "inflection-s": (0.14, 4.0),
    "logarithmic": (0.3,),
    "power": (0.6,),
    "gompertz": (0.9, 0.06),
    "logistic": (0.14, 5.0),
    "yamada-exponential": (0.03, 2.0),
    "yamada-rayleigh": (0.0025, 2.0),
    "log-logistic": (0.07, 1.8),
    "power-logistic": (0.2, -0.2, 4.0),
    "change-point": (0.12, 0.06, 0.0, 1.0, 10.5),
}


def true_parameters(model: str, defects: float) -> dict[str, float]:
    """The parameters at which a curve expects so many defects in the history."""
    curve = CURVES[model]
    scale = defects / curve.expected([0, HISTORY], (1.0, *SHAPES[model]))[0]
    return dict(zip(curve.parameter_names, (scale, *SHAPES[model]), strict=True))


def draw(random: np.random.Generator, means: Floats, dispersion: float) -> Floats:
    """Counts whose variance is `dispersion` times their mean: Poisson at 1, and negative binomial above."""
    if dispersion == 1:
        return random.poisson(means).astype(float)
    return random.negative_binomial(np.maximum(means, 1e-9) / (dispersion - 1), 1 / dispersion).astype(float)

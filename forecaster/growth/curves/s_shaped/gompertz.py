"""The Gompertz curve, which starts above zero. Its increments are those of Gumbel's distribution of a maximum."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import Axis, Curve
from forecaster.growth.curves.terms import decay

_FRACTION = (1e-300, 1 - 1e-16)


def _steps(edges: Floats, b: Floats, k: Floats) -> Floats:
    hazard, depth = -np.log(b) * edges, -np.log(k)
    return np.exp(-depth * np.exp(-hazard[..., 1:])) * -np.expm1(-depth * decay(hazard))


CURVE = Curve(
    name="gompertz",
    aliases=("truncated-extreme-max", "truncated-extreme-value-max", "txvmax"),
    formula="a·k^(b^t)",
    ranges={"b": _FRACTION, "k": _FRACTION},
    steps=_steps,
    axes=(
        Axis(1e-4, 690, (0.2, 1, 2.5, 6, 15, 50), open_ended=True),
        Axis(1e-5, 300, (0.05, 1, 3, 10, 50), offset=0.5),
    ),
    shape=lambda end, rate, depth: (np.exp(-rate / end), np.exp(-depth)),
    origin=lambda b, k: k,
    searches=2,
)

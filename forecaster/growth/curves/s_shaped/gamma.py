"""The gamma curve: a defect is reported after passing through c exponential stages."""

import numpy as np

from features.core.periods import Floats
from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import rises


def _steps(edges: Floats, b: Floats, c: Floats) -> Floats:
    from scipy.special import gammainc, gammaincc  # slow to import

    x, order = np.broadcast_arrays(b * edges, c)
    late = x > order + 1
    level = np.empty(x.shape)  # P early on, and P − 1 in the tail
    level[~late] = gammainc(order[~late], x[~late])
    level[late] = -gammaincc(order[late], x[late])
    return rises(level) + (late[..., 1:] & ~late[..., :-1])


CURVE = Curve(
    name="gamma",
    formula="a·P(c, bt)",
    ranges={"b": POSITIVE, "c": (1e-3, 500.0)},
    steps=_steps,
    axes=(Axis(1e-6, 1e6, (0.2, 1.5, 5, 25), offset=1, open_ended=True), Axis(0.01, 500, (0.5, 1.2, 4))),
    shape=lambda end, pace, c: (pace * c / end, c),
)

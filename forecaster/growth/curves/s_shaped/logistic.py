"""The logistic curve, which starts above zero. Its increments are those of the inflection S."""

from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import RATE, RATIO, per_time, sigmoid

CURVE = Curve(
    name="logistic",
    formula="a / (1 + k·e^(−bt))",
    ranges={"b": POSITIVE, "k": (POSITIVE[0], RATIO[1])},
    steps=lambda edges, b, k: k * sigmoid(b * edges, k),
    axes=(RATE, Axis(1e-6, 1e60, (0.01, 2, 20, 500, 1e5), offset=1)),
    shape=per_time,
    origin=lambda b, k: 1 / (1 + k),
    searches=2,
)

"""The inflection S: finding some defects lays others open."""

from forecaster.growth.curve import POSITIVE, Curve
from forecaster.growth.curves.terms import ODDS, RATE, RATIO, per_time, sigmoid

CURVE = Curve(
    name="inflection-s",
    aliases=("hossain-dahiya", "kapur-garg", "truncated-logistic", "tlogis"),
    formula="a(1 − e^(−bt)) / (1 + c·e^(−bt))",
    ranges={"b": POSITIVE, "c": RATIO},
    steps=lambda edges, b, c: (1 + c) * sigmoid(b * edges, c),
    axes=(RATE, ODDS),
    shape=per_time,
    searches=2,
)

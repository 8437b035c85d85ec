"""Goel and Okumoto's curve: the rate is in proportion to the defects that remain."""

from forecaster.growth.curve import POSITIVE, Curve
from forecaster.growth.curves.terms import RATE, decay, per_time

CURVE = Curve(
    name="exponential",
    aliases=("goel-okumoto", "exp", "musa-basic"),
    formula="a(1 − e^(−bt))",
    ranges={"b": POSITIVE},
    steps=lambda edges, b: decay(b * edges),
    axes=(RATE,),
    shape=per_time,
)

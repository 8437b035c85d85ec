"""Duane's curve: a straight line on logarithmic paper. It is concave for b below one."""

from forecaster.growth.curve import Axis, Curve
from forecaster.growth.curves.terms import EXPONENT, rises

CURVE = Curve(
    name="power",
    aliases=("duane",),
    formula="a·t^b",
    ranges={"b": EXPONENT},
    steps=lambda edges, b: rises(edges**b),
    axes=(Axis(1e-3, 25, (0.1, 0.3, 0.6, 1, 2)),),
    shape=lambda end, b: (b,),
    endless=True,
)

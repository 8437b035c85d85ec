"""Yamada's curve for a testing effort that rises and falls as a Rayleigh curve."""

from forecaster.growth.curve import POSITIVE, Axis, Curve
from forecaster.growth.curves.terms import EFFORT, EFFORT_RIDGE, spending

CURVE = Curve(
    name="yamada-rayleigh",
    formula="a(1 − exp(−r(1 − e^(−bt²/2))))",
    ranges={"b": POSITIVE, "r": POSITIVE},
    steps=lambda edges, b, r: spending(b * edges**2 / 2, r),
    axes=(Axis(1e-6, 1e12, (0.1, 2, 6, 20, 60, 200, 1000), offset=1, open_ended=True), EFFORT),
    shape=lambda end, rate, r: (rate / (1 + r) / end**2, r),
    searches=3,
    ridge=EFFORT_RIDGE,
)

"""Yamada's curve for a testing effort that dies away exponentially."""

from forecaster.growth.curve import POSITIVE, Curve
from forecaster.growth.curves.terms import EFFORT, EFFORT_RIDGE, RATE, spending

CURVE = Curve(
    name="yamada-exponential",
    formula="a(1 − exp(−r(1 − e^(−bt))))",
    ranges={"b": POSITIVE, "r": POSITIVE},
    steps=lambda edges, b, r: spending(b * edges, r),
    axes=(RATE, EFFORT),
    shape=lambda end, rate, r: (rate / (1 + r) / end, r),
    searches=3,
    ridge=EFFORT_RIDGE,
)

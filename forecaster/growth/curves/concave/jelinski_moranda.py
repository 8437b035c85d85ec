"""Jelinski and Moranda's model: each of N defects adds φ to the rate until it is reported."""

from dataclasses import replace

from forecaster.growth.curves.concave import exponential

CURVE = replace(
    exponential.CURVE,
    name="jelinski-moranda",
    aliases=("jm",),
    formula="a(1 − e^(−bt)): after n reports the rate is φ(N − n), with N = a and φ = b",
    restart=lambda seen, a, b: (a - seen, b),
    published=lambda a, b: {"N": a, "phi": b},
)

"""Moranda's geometric model: each report multiplies the rate by the same k."""

from dataclasses import replace

import numpy as np

from forecaster.growth.curves.concave import logarithmic

CURVE = replace(
    logarithmic.CURVE,
    name="geometric",
    aliases=("moranda-geometric",),
    formula="a·ln(1 + bt): after n reports the rate is D·k^n, with D = ab and k = e^(−1/a)",
    restart=lambda seen, a, b: (a, b * np.exp(-seen / a)),
    published=lambda a, b: {"D": a * b, "k": np.exp(-1 / a)},
)

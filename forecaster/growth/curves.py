"""The fourteen growth curves, by name and by alias."""

from collections.abc import Iterable
from difflib import get_close_matches

import numpy as np

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.growth import shapes
from forecaster.growth.curve import POSITIVE, Axis, Curve

_RATIO = (0.0, 1e100)
_FRACTION = (1e-300, 1 - 1e-16)
_EXPONENT = (1e-3, 25.0)
_EFFORT_EXPONENT = (-0.999, 24.0)

_RATE = Axis(1e-6, 1e6, (0.05, 0.5, 1.5, 4, 10, 30, 100), offset=1, open_ended=True)
_PACE = Axis(1e-6, 1e12, (0.2, 1, 3, 10, 50), offset=1, open_ended=True)
_HAZARD = Axis(1e-6, 1e12, (0.1, 0.7, 2, 5, 15), offset=0.01, open_ended=True)
_BEND = Axis(0.02, 25, (0.5, 1, 2, 4))
_ODDS = Axis(0, 1e60, (0, 2, 20, 500, 1e5), offset=1)
_EFFORT = Axis(1e-4, 1e4, (0.1, 1, 3, 8), offset=0.5)


def _per_time(end: Floats, rate: Floats, *others: Floats) -> tuple[Floats, ...]:
    return rate / end, *others


def _hazard(pace: Floats, bend: Floats) -> Floats:
    """The value of (t / scale)^bend at the end of the data.

    A large `pace` is the number of scales in the data, whatever the bend, and a small one is in proportion to the
    value. Both keep the ridges of the likelihood straight.
    """
    return np.expm1(bend * np.log1p(pace))


def _logistic_rate(end: Floats, hazard: Floats, bend: Floats, beta: Floats) -> Floats:
    """The rate b at which the power-logistic curve leaves e^(−hazard) of its total for after the data."""
    return (hazard + np.log1p(-beta * np.expm1(-hazard))) * bend / end**bend


_ALL = (
    Curve(
        name="exponential",
        aliases=("goel-okumoto",),
        formula="a(1 − e^(−bt))",
        ranges={"b": POSITIVE},
        steps=shapes.exponential,
        axes=(_RATE,),
        shape=_per_time,
    ),
    Curve(
        name="weibull",
        aliases=("generalized-goel",),
        formula="a(1 − e^(−b t^c))",
        ranges={"b": POSITIVE, "c": _EXPONENT},
        steps=shapes.weibull,
        axes=(_PACE, _BEND),
        shape=lambda end, pace, c: (_hazard(pace, c) / end**c, c),
    ),
    Curve(
        name="gamma",
        formula="a·P(c, bt)",
        ranges={"b": POSITIVE, "c": (1e-3, 500.0)},
        steps=shapes.gamma,
        axes=(Axis(1e-6, 1e6, (0.2, 1.5, 5, 25), offset=1, open_ended=True), Axis(0.01, 500, (0.5, 1.2, 4))),
        shape=lambda end, pace, c: (pace * c / end, c),
    ),
    Curve(
        name="delayed-s",
        aliases=("goel-okumoto-s", "yamada-s"),
        formula="a(1 − (1 + bt)e^(−bt))",
        ranges={"b": POSITIVE},
        steps=shapes.delayed_s,
        axes=(_RATE,),
        shape=_per_time,
    ),
    Curve(
        name="inflection-s",
        aliases=("hossain-dahiya", "kapur-garg"),
        formula="a(1 − e^(−bt)) / (1 + c·e^(−bt))",
        ranges={"b": POSITIVE, "c": _RATIO},
        steps=shapes.inflection_s,
        axes=(_RATE, _ODDS),
        shape=_per_time,
        searches=2,
    ),
    Curve(
        name="logarithmic",
        aliases=("musa-okumoto",),
        formula="a·ln(1 + bt)",
        ranges={"b": POSITIVE},
        steps=shapes.logarithmic,
        axes=(Axis(1e-6, 1e30, (0.05, 1, 5, 30, 300, 1e5), offset=1, open_ended=True),),
        shape=_per_time,
        endless=True,
    ),
    Curve(
        name="power",
        aliases=("duane",),
        formula="a·t^b",
        ranges={"b": _EXPONENT},
        steps=shapes.power,
        axes=(Axis(1e-3, 25, (0.1, 0.3, 0.6, 1, 2)),),
        shape=lambda end, b: (b,),
        endless=True,
    ),
    Curve(
        name="gompertz",
        formula="a·k^(b^t)",
        ranges={"b": _FRACTION, "k": _FRACTION},
        steps=shapes.gompertz,
        axes=(
            Axis(1e-4, 690, (0.2, 1, 2.5, 6, 15, 50), open_ended=True),
            Axis(1e-5, 300, (0.05, 1, 3, 10, 50), offset=0.5),
        ),
        shape=lambda end, rate, depth: (np.exp(-rate / end), np.exp(-depth)),
        origin=lambda b, k: k,
        searches=2,
    ),
    Curve(
        name="logistic",
        formula="a / (1 + k·e^(−bt))",
        ranges={"b": POSITIVE, "k": (POSITIVE[0], _RATIO[1])},
        steps=shapes.logistic,
        axes=(_RATE, Axis(1e-6, 1e60, (0.01, 2, 20, 500, 1e5), offset=1)),
        shape=_per_time,
        origin=lambda b, k: 1 / (1 + k),
        searches=2,
    ),
    Curve(
        name="yamada-exponential",
        formula="a(1 − exp(−r(1 − e^(−bt))))",
        ranges={"b": POSITIVE, "r": POSITIVE},
        steps=shapes.yamada_exponential,
        axes=(_RATE, _EFFORT),
        shape=lambda end, rate, r: (rate / (1 + r) / end, r),
        searches=3,
    ),
    Curve(
        name="yamada-rayleigh",
        formula="a(1 − exp(−r(1 − e^(−bt²/2))))",
        ranges={"b": POSITIVE, "r": POSITIVE},
        steps=shapes.yamada_rayleigh,
        axes=(Axis(1e-6, 1e12, (0.1, 2, 6, 20, 60, 200, 1000), offset=1, open_ended=True), _EFFORT),
        shape=lambda end, rate, r: (rate / (1 + r) / end**2, r),
        searches=3,
    ),
    Curve(
        name="log-logistic",
        formula="a(bt)^c / (1 + (bt)^c)",
        ranges={"b": POSITIVE, "c": _EXPONENT},
        steps=shapes.log_logistic,
        axes=(_PACE, Axis(0.05, 25, (0.5, 1, 2, 4))),
        shape=lambda end, pace, c: (_hazard(pace, c) ** (1 / c) / end, c),
    ),
    Curve(
        name="power-logistic",
        formula="a(1 − e^(−bs)) / (1 + β·e^(−bs)), s = t^(k+1)/(k+1)",
        ranges={"b": POSITIVE, "k": _EFFORT_EXPONENT, "beta": _RATIO},
        steps=shapes.power_logistic,
        axes=(_HAZARD, Axis(0.02, 25, (0.1, 0.3, 0.6, 1, 2)), _ODDS),
        shape=lambda end, hazard, bend, beta: (_logistic_rate(end, hazard, bend, beta), bend - 1, beta),
        searches=5,
    ),
    Curve(
        name="change-point",
        formula="power-logistic, with the rate b1 up to τ and b2 after it",
        ranges={"b1": POSITIVE, "b2": POSITIVE, "k": _EFFORT_EXPONENT, "beta": _RATIO, "tau": POSITIVE},
        steps=shapes.change_point,
        # Its starts come from the power-logistic fit, and the range of τ from the data.
        axes=(_HAZARD, Axis(1e-6, 1e6, (1,)), _BEND, _ODDS, Axis(1e-12, 1, (0.5,))),
        shape=lambda end, hazard, change, bend, beta, tau: (
            _logistic_rate(end, hazard, bend, beta),
            _logistic_rate(end, hazard, bend, beta) * change,
            bend - 1,
            beta,
            tau * end,
        ),
    ),
)

CURVES: dict[str, Curve] = {curve.name: curve for curve in _ALL}
_BY_ANY_NAME = {name: curve for curve in _ALL for name in (curve.name, *curve.aliases)}


def get_curve(name: str) -> Curve:
    """The curve of this name or alias, in any letter case."""
    key = "-".join(str(name).lower().replace("_", " ").split())
    if key in _BY_ANY_NAME:
        return _BY_ANY_NAME[key]
    hint = "".join(f" Did you mean {match}?" for match in get_close_matches(key, _BY_ANY_NAME, n=1))
    raise InputError(f"Unknown model {name!r}.{hint} The models are {', '.join(CURVES)}.")


def model_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """The distinct curves that some names or aliases mean, also if joined by commas; all for none, or for `all`."""
    given = [part.strip() for text in ([names] if isinstance(names, str) else names or ()) for part in text.split(",")]
    if not any(given) or "all" in map(str.lower, given):
        return tuple(CURVES)
    return tuple(dict.fromkeys(get_curve(name).name for name in given if name))

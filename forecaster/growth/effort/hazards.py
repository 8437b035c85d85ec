"""The covariate models. Each gives −ln(1 − h), where h is the chance that a period finds a given remaining defect.

Most are Cox's proportional hazards in discrete time, as in Shibata, Rinsaka and Dohi, and in C-SFRAT: a baseline that
depends on the period's number i, times e^(β·x). `logit` and `probit` are the link models of pysrat.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from features.core.errors import InputError
from features.core.periods import Floats


@dataclass(frozen=True)
class Hazard:
    """A covariate model, with its parameters as free real numbers."""

    formula: str
    #: (period numbers, β·x, *free parameters) -> −ln(1 − h).
    force: Callable[..., Floats]
    #: Each parameter's name, and its value from the free one.
    parameters: dict[str, Callable[[Floats], Floats]]
    #: Where the searches start.
    starts: tuple[tuple[float, ...], ...] = ((-4.0,), (-1.5,))


def _chance(free: Floats) -> Floats:
    return 1 / (1 + np.exp(-free))


def _cox(baseline: Callable[..., Floats]) -> Callable[..., Floats]:
    """The model of a baseline h."""
    return lambda i, effect, *free: -np.log1p(-np.minimum(baseline(i, *free), 1 - 1e-15)) * np.exp(effect)


def _probit(i: Floats, effect: Floats, intercept: Floats) -> Floats:
    from scipy.special import log_ndtr  # slow to import

    return -log_ndtr(-intercept - effect)


HAZARDS = {
    "geometric": Hazard("b", _cox(lambda i, b: _chance(b)), {"b": _chance}),
    "negative-binomial": Hazard(
        "i·b² / (1 + b(i − 1))", _cox(lambda i, b: i * _chance(b) ** 2 / (1 + _chance(b) * (i - 1))), {"b": _chance}
    ),
    "discrete-weibull-2": Hazard(
        "1 − b^(2i − 1)",
        lambda i, effect, b: (2 * i - 1) * np.exp(b + effect),
        {"b": lambda free: np.exp(-np.exp(free))},
        ((-8.0,), (-5.0,)),
    ),
    "discrete-weibull-3": Hazard(
        "1 − exp(−c·i^b)",
        lambda i, effect, c, b: np.exp(c + b * np.log(i) + effect),
        {"c": np.exp, "b": np.asarray},
        ((-3.0, 0.0), (-6.0, 1.0)),
    ),
    "s-distribution": Hazard(
        "p(1 − π^i)",
        _cox(lambda i, p, pi: _chance(p) * (1 - _chance(pi) ** i)),
        {"p": _chance, "pi": _chance},
        ((-3.0, -1.0), (-1.0, 3.0)),
    ),
    "truncated-logistic": Hazard(
        "(1 − e^(−1/d)) / (1 + e^(−(i − c)/d))",
        _cox(lambda i, c, d: -np.expm1(-np.exp(-d)) * _chance((i - 10 * c) * np.exp(-d))),
        {"c": lambda free: 10 * free, "d": np.exp},
        ((0.0, 2.5), (1.0, 1.5)),
    ),
    "ifr-salvia-bollinger": Hazard("1 − c/i", _cox(lambda i, c: 1 - _chance(-c) / i), {"c": lambda c: _chance(-c)}),
    "ifr-generalized": Hazard(
        "1 − c / ((i − 1)α + 1)",
        _cox(lambda i, c, alpha: 1 - _chance(-c) / ((i - 1) * np.exp(alpha) + 1)),
        {"c": lambda free: _chance(-free), "alpha": np.exp},
        ((-3.0, -6.0), (-4.0, -4.0)),
    ),
    "logit": Hazard("1 / (1 + e^(−b − β·x))", lambda i, effect, b: np.logaddexp(0, b + effect), {"b": np.asarray}),
    "probit": Hazard("Φ(b + β·x)", _probit, {"b": np.asarray}, ((-2.0,), (-1.0,))),
}
_ALIASES = {"cloglog": "geometric"}


def hazard_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """The distinct models that some names mean, also if joined by commas; all of them for none."""
    given = [part.strip() for text in ([names] if isinstance(names, str) else names or ()) for part in text.split(",")]
    keys = [_ALIASES.get(name.lower(), name.lower().replace("_", "-")) for name in given if name]
    if unknown := [key for key in keys if key not in (*HAZARDS, "all")]:
        raise InputError(f"Unknown hazard {unknown[0]!r}. The hazards are {', '.join(HAZARDS)}.")
    return tuple(HAZARDS if not keys or "all" in keys else dict.fromkeys(keys))

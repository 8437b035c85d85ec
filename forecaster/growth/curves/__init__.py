"""The growth curves, by name and by alias. A new curve is a module that defines `CURVE`, and a line in `_OTHERS`."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module

from features.core.errors import InputError
from forecaster.growth.curve import Curve

#: What `fit` and `study` try by default. Of two curves that fit alike, the earlier one ranks first.
_USUAL = (
    "concave.exponential",
    "s_shaped.weibull",
    "s_shaped.gamma",
    "s_shaped.delayed_s",
    "s_shaped.inflection_s",
    "concave.logarithmic",
    "concave.power",
    "s_shaped.gompertz",
    "s_shaped.logistic",
    "concave.yamada_exponential",
    "s_shaped.yamada_rayleigh",
    "s_shaped.log_logistic",
    "s_shaped.power_logistic",
    "s_shaped.change_point",
)
_OTHERS = (
    "concave.pareto",
    "lifetimes.truncated_normal",
    "lifetimes.log_normal",
    "lifetimes.truncated_extreme_min",
    "lifetimes.log_extreme_max",
    "concave.jelinski_moranda",
    "concave.geometric",
)
_ALL: list[Curve] = [import_module(f"{__name__}.{module}").CURVE for module in (*_USUAL, *_OTHERS)]

CURVES = {curve.name: curve for curve in _ALL}
DEFAULT_CURVES = tuple(CURVES)[: len(_USUAL)]
_BY_ANY_NAME = {name: curve for curve in _ALL for name in (curve.name, *curve.aliases)}


def get_curve(name: str) -> Curve:
    """The curve of this name or alias, in any letter case."""
    key = "-".join(str(name).lower().replace("_", " ").split())
    if key in _BY_ANY_NAME:
        return _BY_ANY_NAME[key]
    hint = "".join(f" Did you mean {match}?" for match in get_close_matches(key, _BY_ANY_NAME, n=1))
    raise InputError(f"Unknown model {name!r}.{hint} The models are {', '.join(CURVES)}.")


def model_names(names: str | Iterable[str] | None) -> tuple[str, ...]:
    """The distinct curves that some names or aliases mean, also if joined by commas.

    None means the default curves, and `all` every curve.
    """
    given = [part.strip() for text in ([names] if isinstance(names, str) else names or ()) for part in text.split(",")]
    if not any(given):
        return DEFAULT_CURVES
    if "all" in map(str.lower, given):
        return tuple(CURVES)
    return tuple(dict.fromkeys(get_curve(name).name for name in given if name))

"""An unfitted estimator as plain data, and back. This is a stored format.

A recipe is a JSON scalar, a list of recipes, `{"name": N}` for the class or function of that full name, or
`{"call": N, "arguments": [...], "settings": {...}}` for what calling it gives.
"""

import inspect
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from features.core.errors import InputError
from forecaster.methods import state
from forecaster.methods.scikit.allowed import find_allowed, name_of

#: Classes and functions from outside scikit-learn, by their full names.
Code = Mapping[str, Any]

#: scikit-learn's setting for a cache folder, from which it would unpickle. It has no effect on results.
_CACHE = "memory"


def settings_of(value: Any) -> dict[str, Any] | None:
    """What makes an estimator, kernel, splitter or column selector again; None for anything else."""
    if isinstance(value, type):
        return None
    if hasattr(value, "get_params"):
        return dict(value.get_params(deep=False))
    if hasattr(value, "get_n_splits") or type(value).__name__ == "make_column_selector":
        held = vars(value) | getattr(value, "cvargs", {})
        return {name: held[name] for name in inspect.signature(type(value)).parameters if name in held}
    return None


def parts_of(value: Any) -> Iterator[Any]:
    """Every object with settings in `value`, itself included."""
    if (settings := settings_of(value)) is not None:
        yield value
    inner = value if settings is None else settings
    for item in inner.values() if isinstance(inner, dict) else inner if isinstance(inner, list | tuple) else ():
        yield from parts_of(item)


def describe(value: Any, foreign: dict[str, Any]) -> Any:
    """The recipe of `value`, or a `TypeError`. The code that would need trust is added to `foreign`."""

    def named(code: Any) -> str:
        name = name_of(code)
        if find_allowed(name) is not code and ("<lambda>" in name or foreign.setdefault(name, code) is not code):
            raise TypeError("it holds a function without a name of its own, such as a lambda. Define it with def")
        return name

    def call(name: str, /, *arguments: Any, **settings: Any) -> dict[str, Any]:
        described = {key: describe(item, foreign) for key, item in settings.items()}
        return {"call": name, "arguments": describe(list(arguments), foreign), "settings": described}

    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and not math.isfinite(value):
        return call("builtins.float", str(value))
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | pd.Index):
        return [describe(item, foreign) for item in value]
    if isinstance(value, tuple | dict):
        kind, items = ("tuple", value) if isinstance(value, tuple) else ("dict", map(list, value.items()))
        return call(f"builtins.{kind}", list(items))
    if isinstance(value, range | slice):
        return call(named(type(value)), value.start, value.stop, value.step)
    if isinstance(value, np.ndarray):
        return call("numpy.array", value.tolist(), str(value.dtype))
    if isinstance(value, type | np.ufunc) or (inspect.isroutine(value) and not inspect.ismethod(value)):
        return {"name": named(value)}
    if (settings := settings_of(value)) is not None:
        recipe = call(named(type(value)), **{key: item for key, item in settings.items() if key != _CACHE})
        gives_frames = getattr(value, "_sklearn_output_config", {}).get("transform") == "pandas"
        return recipe | {"frames": True} if gives_frames else recipe
    if hasattr(value, "dist") and find_allowed(f"scipy.stats.{value.dist.name}"):
        return call(f"scipy.stats.{value.dist.name}", *value.args, **value.kwds)
    if hasattr(value, "_score_func"):
        return call(
            "sklearn.metrics.make_scorer", value._score_func, greater_is_better=value._sign > 0, **value._kwargs
        )
    raise TypeError(f"it holds a {type(value).__name__} as a setting. Use numbers, text, lists, arrays or estimators")


def names_in(recipe: Any) -> Iterator[str]:
    """The name of each class and function in a recipe. Nothing is imported."""
    if isinstance(recipe, dict):
        yield state.text(recipe.get("call", recipe.get("name")), "a name in the regressor")
        settings = state.table(recipe.get("settings", {}), "a regressor's settings")
        recipe = [*state.items(recipe.get("arguments", []), "a regressor's arguments"), *settings.values()]
    for item in recipe if isinstance(recipe, list) else ():
        yield from names_in(item)


def build(recipe: Any, trusted: Code) -> Any:
    """What a recipe describes. Only allowed and `trusted` code is touched."""
    if isinstance(recipe, list):
        return [build(item, trusted) for item in recipe]
    if not isinstance(recipe, dict):
        return recipe
    name = str(recipe.get("call", recipe.get("name")))
    if (code := trusted[name] if name in trusted else find_allowed(name)) is None:
        raise InputError(f"{name} is not one of scikit-learn's estimators.")
    if "call" not in recipe:
        return code
    settings = {key: build(item, trusted) for key, item in recipe.get("settings", {}).items()}
    made = code(*build(recipe.get("arguments", []), trusted), **settings)
    held = made if isinstance(made, dict) else settings_of(made) or {}
    if any(str(key).rpartition("__")[2] == _CACHE and item is not None for key, item in held.items()):
        raise InputError(f"The setting `{_CACHE}` makes scikit-learn read pickles from a folder. Leave it out.")
    return made.set_output(transform="pandas") if recipe.get("frames") else made

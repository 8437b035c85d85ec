"""A stored regressor may use code from outside scikit-learn only where the user names that code."""

import pkgutil
import shlex
from collections.abc import Iterable
from typing import Any

from features.core.errors import InputError
from forecaster.methods.base import Model
from forecaster.methods.curve_model import CurveModel
from forecaster.methods.scikit.refitted import Refitted


def regressors_in(model: Model) -> list[Refitted]:
    """The rules of a model that are fitted again when it is used."""
    rules = model.rules.values() if isinstance(model, CurveModel) else ()
    return [rule for rule in rules if isinstance(rule, Refitted)]


def needing_trust(model: Model) -> list[str]:
    """The full names of the classes and functions in a model that are not scikit-learn's. None is imported."""
    return sorted({name for rule in regressors_in(model) for name in rule.foreign_names()})


def grant(model: Model, trusted: object) -> None:
    """Let a model use the code that it needs, or raise `InputError` unless all of that is among `trusted`."""
    entries = list(trusted) if isinstance(trusted, Iterable) and not isinstance(trusted, str) else [trusted]
    if not all(isinstance(entry, str) or hasattr(entry, "__name__") for entry in entries):
        raise InputError(f"`trusted` takes classes, functions or their full names, not {trusted!r}.")
    if not (needed := needing_trust(model)):
        return
    from forecaster.methods.scikit.allowed import name_of

    given = {entry if isinstance(entry, str) else name_of(entry): entry for entry in entries}
    if lacking := [name for name in needed if name not in given]:
        flags = " ".join(f"--trust {shlex.quote(name)}" for name in lacking)
        raise InputError(
            f"The model uses {', '.join(lacking)}, which is not part of scikit-learn, so nothing was imported or run. "
            f"If you trust that code, give {flags}; or in Python, load_model(path, trusted={lacking!r})."
        )
    code = {name: _imported(name) if isinstance(given[name], str) else given[name] for name in needed}
    for rule in regressors_in(model):
        rule.code.update(code)


def _imported(name: str) -> Any:
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError, ValueError) as error:
        raise InputError(
            f"Cannot import {name} ({error}). Install its package or add its folder to PYTHONPATH; or in Python, give "
            "the class or function itself as `trusted`."
        ) from None

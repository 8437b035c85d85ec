"""The methods by name, and models from their stored state. Each is imported only when it is asked for."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass

from features.core.errors import InputError
from forecaster.methods import state
from forecaster.methods.base import Method, Model

PREDICTOR_SETS = ("product", "all")
SETTINGS = range(2, 8)


@dataclass(frozen=True)
class Family:
    """Which choices apply to a method."""

    curve: bool = True  # whether any growth model can be chosen
    predictor_sets: tuple[str, ...] = ()  # the default comes last
    default_setting: int | None = None


FAMILIES: Mapping[str, Family] = {
    "auto": Family(curve=False),
    "previous": Family(curve=False),
    "moving-average": Family(default_setting=2),
    "exponential-smoothing": Family(default_setting=5),
    "linear": Family(predictor_sets=PREDICTOR_SETS),
    "cluster": Family(predictor_sets=PREDICTOR_SETS),
    "tree": Family(predictor_sets=PREDICTOR_SETS, default_setting=6),
    "nonlinear": Family(predictor_sets=("product",)),
    "neural": Family(predictor_sets=PREDICTOR_SETS),
}


def parse_method(spec: str) -> tuple[str, int | None]:
    """The family and setting in a name such as `tree:6`."""
    name, colon, setting = (part.strip() for part in str(spec).lower().replace("_", "-").partition(":"))
    if name not in FAMILIES:
        known = ", ".join(f"{key}:N" if family.default_setting else key for key, family in FAMILIES.items())
        guesses = "".join(f" Did you mean {guess}?" for guess in difflib.get_close_matches(name, FAMILIES, 1))
        raise InputError(f"Unknown method {spec!r}.{guesses} The methods are {known}, with N from 2 to 7.")
    default = FAMILIES[name].default_setting
    if not colon:
        return name, default
    if default is None:
        raise InputError(f"The method {name} has no setting. Write {name} in place of {spec!r}.")
    if not re.fullmatch(r"[0-9]{1,3}", setting) or int(setting) not in SETTINGS:
        raise InputError(f"The setting in {spec!r} must be a number of releases from 2 to 7, as in {name}:{default}.")
    return name, int(setting)


def parse_predictor_set(name: str) -> str:
    """`product` or `all`, however it was written."""
    if (chosen := str(name).strip().lower()) not in PREDICTOR_SETS:
        raise InputError(f"Unknown predictor set {name!r}. Use {' or '.join(PREDICTOR_SETS)}.")
    return chosen


def make_method(spec: str, model: str | None = None, predictors: str | None = None) -> Method:
    """The method named by `spec`. A growth model or predictor set that it would ignore is refused."""
    name, setting = parse_method(spec)
    predictor_set = _predictor_set(name, predictors)
    if name == "auto":
        if model is not None:
            raise _ignored_model(name, model, "has a curve of its own")
        from forecaster.methods.auto.auto_method import AutoMethod

        return AutoMethod()
    from forecaster.growth.curves import get_curve

    curve = get_curve("exponential" if model is None else model).name
    if name == "previous":
        if curve != "exponential":
            raise _ignored_model(name, curve, "always uses the exponential curve")
        from forecaster.methods.previous import PreviousMethod

        return PreviousMethod()
    from forecaster.methods.paper import PaperMethod

    return PaperMethod(name, setting, curve, predictor_set)


def _ignored_model(name: str, model: str, why: str) -> InputError:
    return InputError(
        f"The method {name} {why}, so --model {model} would have no effect. "
        "Leave it out, or add a method of the paper, such as --method tree:6."
    )


def _predictor_set(name: str, asked: str | None) -> str | None:
    allowed = FAMILIES[name].predictor_sets
    if asked is None:
        return allowed[-1] if allowed else None
    chosen = parse_predictor_set(asked)
    if chosen not in allowed:
        why = {"auto": "chooses its own predictors", "nonlinear": "reads only the lines of code"}
        raise InputError(
            f"The method {name} {why.get(name, 'uses no predictors')}, so --predictors {chosen} would have no effect. "
            "Leave it out, or use --method linear, cluster, tree:N or neural."
        )
    return chosen


def restore_model(stored: object) -> Model:
    """The model that `Model.to_state` described. Damaged or unknown state raises `InputError`."""
    described = state.table(stored, "its state")
    kind = state.text(described.get("kind"), "its kind")
    if kind == "auto":
        from forecaster.methods.auto.auto_model import AutoModel

        return AutoModel.from_state(dict(described))
    from forecaster.methods.curve_model import CurveModel

    if kind != CurveModel.kind:
        raise state.unknown_kind(kind)
    return CurveModel.from_state(described)

"""A private, seeded copy of a regressor, with a name to show and keys that tell it from any other."""

import copy
import hashlib
import inspect
import json
import re
import sys
import uuid
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import Pipeline
from sklearn.utils import get_tags

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.methods.scikit.allowed import name_of
from forecaster.methods.scikit.recipe import describe, parts_of, settings_of
from forecaster.methods.scikit.refitted import Refitted
from forecaster.methods.training_rows import TrainingRows

_LONGEST_NAME = 100


@dataclass(frozen=True)
class Regressor:
    """An unfitted regressor. Two are equal if they have the same name, settings and code. It is a `Learner`."""

    least_releases: ClassVar[int] = 2
    uses_predictors: ClassVar[bool] = True
    from_the_paper: ClassVar[bool] = False
    learns_logs: ClassVar[bool] = True
    headroom: ClassVar[float] = 10.0

    name: str
    template: Any = field(compare=False)
    settings: str  # its recipe; or, if it has none, a text that no other regressor has
    foreign: tuple[Hashable, ...]  # the classes and functions in it that are not scikit-learn's

    @classmethod
    def of(cls, estimator: Any, name: str | None = None) -> Self:
        """From any regressor, which is left as it is. Anything else raises `InputError`."""
        template, foreign = _checked_clone(estimator), dict[str, Any]()
        try:
            settings = json.dumps(describe(template, foreign))
        except TypeError:
            settings = uuid.uuid4().hex
        return cls(name or _name(estimator), template, settings, tuple(foreign.values()))

    def unfitted(self) -> Any:
        """A clone to fit."""
        return clone(self.template)

    def learner(self, predictor_set: str | None) -> Self:
        """Itself, since learning leaves it as it is."""
        return self

    def require(self, names: Sequence[str], values: Floats) -> None:
        """It takes any predictors."""

    def learn(self, values: Floats, outputs: Floats, names: Sequence[str]) -> tuple[list[Refitted], dict[str, float]]:
        """A clone fitted to each column of `outputs`, on the predictors that any release has; and their medians."""
        known = [np.isfinite(column).any() for column in values.T]
        kept, values = tuple(compress(names, known)), values[:, known]
        code = {name_of(part): part for part in self.foreign}
        rules = [
            Refitted(self.name, TrainingRows(kept, values, output), self.template, code=code) for output in outputs.T
        ]
        for rule in rules:
            _ = rule.fitted  # so that training fails, and not the first forecast
        return rules, dict(zip(kept, np.nanmedian(values, axis=0).tolist(), strict=True))

    def fingerprint(self) -> str:
        """Tells it from any other in a later run too. With code that is in no file, it differs in every run."""
        digest = hashlib.sha256(self.settings.encode())
        for code in self.foreign:
            for part in inspect.getmro(code)[:-1] if isinstance(code, type) else [code]:
                file = getattr(sys.modules.get(getattr(part, "__module__", "")), "__file__", None)
                lasts = file and Path(file).is_file() and "<locals>" not in getattr(part, "__qualname__", "")
                digest.update(Path(str(file)).read_bytes() if lasts else uuid.uuid4().bytes)
        return digest.hexdigest()


def _checked_clone(estimator: Any) -> Any:
    if isinstance(estimator, type):
        raise InputError(f"The method is the class {estimator.__name__}. Give an instance: {estimator.__name__}().")
    kind = type(estimator).__name__
    if lacking := [name for name in ("fit", "predict", "get_params") if not hasattr(estimator, name)]:
        raise InputError(
            f"This {kind} is no regressor: it has no {' or '.join(lacking)}. Give a method's name, a scikit-learn "
            "regressor, or a Pipeline that ends in one."
        )
    try:
        role = get_tags(estimator).estimator_type
    except AttributeError:  # it follows scikit-learn's conventions without inheriting from it
        role = None
    if role not in ("regressor", None):
        raise InputError(
            f"This {kind} is a {role.replace('_', ' ')}, but the method must be a regressor, such as Ridge()."
        )
    try:
        template = clone(estimator)
        theirs, parts = {id(part) for part in parts_of(estimator)}, list(parts_of(template))
    except Exception as error:
        raise InputError(f"This {kind} cannot be cloned: {error}. Let __init__ only store its arguments.") from error
    if shared := [part for part in parts if id(part) in theirs]:
        raise InputError(
            f"A {type(shared[0]).__name__} is not copied by cloning, so it would keep what it learned, perhaps from "
            "later releases. Give an estimator that can be fitted anew."
        )
    for part in parts:
        _seed(part)
    return template


def _seed(part: Any) -> None:
    """Make a random part repeat itself, so that a forecast, its record and its stored model agree."""
    settings = settings_of(part) or {}
    given = settings.get("random_state", 0)
    if given is None and (hasattr(part, "fit") or settings.get("shuffle", True)):
        seed = 0
    elif isinstance(given, np.random.RandomState):
        seed = int(copy.deepcopy(given).randint(2**31))
    else:
        return
    if hasattr(part, "set_params"):
        part.set_params(random_state=seed)
    else:
        part.random_state = seed


def _name(estimator: Any) -> str:
    """As it would be written in Python; without the parameters if that is too long."""
    steps = [step for _, step in estimator.steps] if isinstance(estimator, Pipeline) else [estimator]
    with config_context(print_changed_only=True):
        written = [re.sub(r" at 0x[0-9a-fA-F]+", "", " ".join(repr(step).split())) for step in steps]
    brief = [
        f"{type(step).__name__}(...)" if len(text) > 40 else text for step, text in zip(steps, written, strict=True)
    ]
    text = ", ".join(written if len(", ".join(written)) <= _LONGEST_NAME else brief)
    return f"make_pipeline({text})" if isinstance(estimator, Pipeline) else text

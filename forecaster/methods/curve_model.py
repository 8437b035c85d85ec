"""The model that the paper's methods and `previous` learn: a growth curve with a rule for each parameter."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

import numpy as np

from features.core.errors import ForecasterError
from features.core.periods import DAYS_PER_MONTH, Calendar, Days, Floats
from forecaster.growth.curves import get_curve
from forecaster.methods import state
from forecaster.methods.base import Prediction
from forecaster.methods.rules import Clusters, Constant, Line, Neuron, Power, Rule, show
from forecaster.methods.tree_rule import Tree
from forecaster.timeline.history import Target

_RULES: Mapping[str, type[Rule]] = {rule.kind: rule for rule in (Constant, Line, Power, Neuron, Clusters, Tree)}


@dataclass(frozen=True)
class Seen:
    """A predictor's values in training."""

    low: float
    median: float
    high: float


@dataclass(frozen=True)
class CurveModel:
    """Predicts each parameter of a growth curve by its rule, and draws the curve. Its unit of time is the month."""

    kind: ClassVar[str] = "growth-curve"
    curve: str
    rules: Mapping[str, Rule]
    predictors: Mapping[str, Seen]
    learned_from: tuple[str, ...]
    reasons: tuple[str, ...] = ()
    caveats: tuple[str, ...] = ()

    @property
    def predictor_ranges(self) -> Mapping[str, tuple[float, float]]:
        """The predictors that it reads, with their lowest and highest values in training."""
        return {name: (seen.low, seen.high) for name, seen in self.predictors.items()}

    def predict(self, target: Target, draws: int = 0, seed: int = 0) -> Prediction:
        """The release-day curve. It has no draws, since the model does not know its own uncertainty."""
        given = {name: float(target.predictors.get(name, math.nan)) for name in self.predictors}
        missing = sorted(name for name, value in given.items() if not math.isfinite(value))
        values = given | {name: self.predictors[name].median for name in missing}
        curve = get_curve(self.curve)
        predicted = {name: rule.apply(values) for name, rule in self.rules.items()}
        parameters = curve.clip(predicted)
        reasons, diagram, caveats = list(self.reasons), [], list(self.caveats)
        for name, rule in self.rules.items():
            reasons.append(f"Parameter {name} is {show(predicted[name])}, {rule.explain(values)}.")
            if lines := rule.diagram(values):
                diagram += [f"Parameter {name}", *(f"  {line}" for line in lines)]
            if not math.isclose(parameters[name], predicted[name]):
                caveats.append(
                    f"The predicted {name} of {show(predicted[name])} is not valid for the {self.curve} curve, "
                    f"so {show(parameters[name])} is used. Do not rely on this forecast."
                )
        if missing:
            listed = ", ".join(missing[:6]) + (f" and {len(missing) - 6} more" if len(missing) > 6 else "")
            caveats.append(f"This release has no value for {listed}, so the earlier releases' median is used.")
        return Prediction(
            expected=curve.expected(_months(target.edges), parameters),
            parameters=parameters,
            reasons=tuple(reasons),
            diagram=tuple(diagram),
            caveats=tuple(caveats),
        )

    def to_state(self) -> dict[str, Any]:
        """Plain data for `from_state`. This is a stored format: keys may be added, but never changed."""
        return {
            "kind": self.kind,
            "curve": self.curve,
            "rules": {name: rule.to_state() for name, rule in self.rules.items()},
            "predictors": {name: asdict(seen) for name, seen in self.predictors.items()},
            "learned_from": list(self.learned_from),
            "reasons": list(self.reasons),
            "caveats": list(self.caveats),
        }

    @classmethod
    def from_state(cls, stored: Mapping[str, Any]) -> "CurveModel":
        """The model that `to_state` described, or an `InputError`."""
        name = state.text(stored.get("curve"), "the curve")
        try:
            curve = get_curve(name)
        except ForecasterError:
            raise state.unknown_kind(name) from None
        described = state.table(stored.get("rules"), "the rules")
        if set(described) != set(curve.parameter_names):
            raise state.damaged(f"it does not have one rule for each of {', '.join(curve.parameter_names)}")
        rules = {parameter: _rule(described[parameter]) for parameter in curve.parameter_names}
        predictors = {key: _seen(seen) for key, seen in state.table(stored.get("predictors"), "the predictors").items()}
        if set(predictors) != {predictor for rule in rules.values() for predictor in rule.inputs}:
            raise state.damaged("its rules read other predictors than it lists")
        sentences = (state.texts(stored.get(key), key) for key in ("learned_from", "reasons", "caveats"))
        return cls(curve.name, rules, predictors, *sentences)


def _months(edges: Days) -> Floats:
    """The time from the first edge to each. Calendar months count as equally long, as they do in fitting."""
    months = (edges.astype("datetime64[M]") - edges[0].astype("datetime64[M]")).astype(int)
    if np.array_equal(Calendar().edges(edges[0].item(), int(months[-1]))[months], edges):
        return months.astype(float)
    return (edges - edges[0]).astype(float) / DAYS_PER_MONTH


def _rule(stored: object) -> Rule:
    described = state.table(stored, "a parameter's rule")
    kind = state.text(described.get("kind"), "a rule's kind")
    if kind not in _RULES:
        raise state.unknown_kind(kind)
    return _RULES[kind].from_state(described)


def _seen(stored: object) -> Seen:
    described = state.table(stored, "a predictor's range")
    seen = Seen(*(state.number(described.get(key), f"a predictor's {key}") for key in ("low", "median", "high")))
    if not seen.low <= seen.median <= seen.high:
        raise state.damaged("a predictor's range is out of order")
    return seen

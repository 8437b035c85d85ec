"""The contract between a forecasting method and the rest of the package."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

from features.core.periods import Floats
from forecaster.timeline.history import History, Target


@dataclass(frozen=True)
class Prediction:
    """A model's answer for one target."""

    expected: Floats  # per period: finite and never negative
    #: Simulated counts, a row per draw, from a model that knows its own uncertainty and has used `Target.observed`.
    #: Without them the curve is taken as a release-day one, and gets its intervals from the method's past errors.
    draws: Floats | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    reasons: tuple[str, ...] = ()  # plain sentences on why the forecast is what it is
    diagram: tuple[str, ...] = ()  # indented lines, such as a tree
    caveats: tuple[str, ...] = ()
    from_prior: bool = False  # the project has too little history, so the forecast rests on other projects


class Model(Protocol):
    """What a method learned. It needs no history to predict."""

    @property
    def learned_from(self) -> tuple[str, ...]:
        """The releases whose reports it learned from."""

    @property
    def predictor_ranges(self) -> Mapping[str, tuple[float, float]]:
        """The predictors that it reads, with their lowest and highest values in training."""

    def predict(self, target: Target, draws: int = 0, seed: int = 0) -> Prediction:
        """Forecast a release. `expected` does not depend on `draws` or `seed`."""

    def to_state(self) -> dict[str, Any]:
        """Plain data (dict, list, str, int, float, bool, None) that `registry.restore_model` turns back into it."""


class Method(Protocol):
    """A way to learn a model, with its settings."""

    @property
    def name(self) -> str:
        """Its name with its setting, such as `tree:6`."""

    @property
    def curve(self) -> str | None:
        """The growth model whose parameters it predicts; None if it has its own."""

    @property
    def predictor_set(self) -> str | None:
        """`product` or `all`; None if the choice does not apply."""

    @property
    def extractors(self) -> tuple[str, ...]:
        """What it reads, and so all that is measured: names of predictors, or of whole `catalogue.EXTRACTORS`."""

    def train(self, history: History) -> Model:
        """Learn from a history, or raise `DeclinedError` and say why."""

"""What every extractor takes and gives."""

from dataclasses import dataclass, field
from datetime import date

FAMILIES = ("product", "development", "usage", "configuration")


@dataclass(frozen=True)
class Predictor:
    """The name, family, unit and one-line definition of a measure."""

    name: str
    family: str
    unit: str
    definition: str


@dataclass(frozen=True)
class Window:
    """A release's development period. Nothing dated on or after `end` may affect its predictors."""

    release: str
    start: date | None  # the previous release's date; None for a first release
    end: date  # the release date, or an earlier forecast date
    rev: str | None = None
    previous_rev: str | None = None
    rewind: bool = False  # `rev` may come after `end`, so the last commit before `end` on the way to it stands in


@dataclass
class Measurements:
    """One extractor's values, a mapping per window. What cannot be known is left out or NaN, never zero."""

    predictors: list[Predictor]
    values: list[dict[str, float]]
    notes: list[str] = field(default_factory=list)

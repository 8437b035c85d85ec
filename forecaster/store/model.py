"""A stored model. It is pickled as JSON text and a checksum, so that it depends on no library's internals."""

import hashlib
import json
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from features.core.errors import InputError, ModelWarning
from features.core.periods import as_date
from features.core.tables import Release
from forecaster.answers.forecast.record import Record
from forecaster.core.result import Result, plain
from forecaster.methods import state
from forecaster.methods.base import Model
from forecaster.methods.registry import restore_model
from forecaster.store.card import Card
from forecaster.timeline.history import Target

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class StoredModel(Result):
    """A trained model with its card and its record on the project."""

    card: Card
    model: Model
    record: Record

    def __repr__(self) -> str:
        return f"<StoredModel {self.card.method} of {self.card.project}, as of {self.card.as_of}>"

    def __reduce__(self) -> tuple[Callable[[str, str], "StoredModel"], tuple[str, str]]:
        text = self._text()
        return restore, (text, _checksum(text))

    @property
    def predictors(self) -> tuple[str, ...]:
        """The names of the predictors that it reads."""
        return tuple(self.model.predictor_ranges)

    def predict(self, predictors: pd.DataFrame, horizon: int = 24) -> pd.DataFrame:
        """The expected reports of each row's release, in a column per period.

        `predictors` has a column for each of `self.predictors`; others are ignored, except `release` and `date`, which
        name and date the rows. Without a date, a release is taken to ship on the model's cut-off day.
        """
        if not isinstance(predictors, pd.DataFrame):
            raise InputError("predict takes a DataFrame with a row per release and a column per predictor.")
        if horizon < 1:
            raise InputError(f"The horizon must be 1 or more, not {horizon}.")
        names = predictors.get("release", predictors.index)
        rows = [row for _, row in predictors.iterrows()]
        curves = [self._curve(str(name), row, horizon) for name, row in zip(names, rows, strict=True)]
        return pd.DataFrame(curves, index=pd.Index(names), columns=pd.RangeIndex(1, horizon + 1, name="period"))

    def _curve(self, name: str, row: pd.Series, horizon: int) -> np.ndarray:
        try:
            values = {key: float(row[key]) for key in self.predictors if key in row and pd.notna(row[key])}
        except (TypeError, ValueError) as error:
            raise InputError(f"Row {name}: a predictor is not a number ({error}). Leave unknown ones as NaN.") from None
        values = {key: value for key, value in values.items() if math.isfinite(value)}
        day = as_date(row["date"], f"Row {name}: the date") if "date" in row else self.card.as_of
        for caveat in self.doubts_about(values):
            warnings.warn(f"Row {name}: {caveat}", ModelWarning, stacklevel=4)
        edges = self.card.calendar.edges(day, horizon)
        others = tuple(release for release in self.card.releases if release.date < day and release.name != name)
        return self.model.predict(
            Target(Release(name, day), day, edges, values, np.full(horizon, np.nan), others)
        ).expected

    def doubts_about(self, values: Mapping[str, float]) -> list[str]:
        """Sentences on the predictors that are missing, or far outside the range that the model was trained on."""
        missing = [name for name in self.predictors if name not in values]
        doubts = [f"The model reads {', '.join(missing)}, missing here, and does without."] if missing else []
        for name, (low, high) in self.model.predictor_ranges.items():
            margin = max(high - low, abs(high) / 2)
            if name in values and margin and not low - margin <= values[name] <= high + margin:
                doubts.append(
                    f"{name} is {values[name]:,.6g}, far outside the trained range of {low:,.6g} to {high:,.6g}."
                )
        return doubts

    def to_dict(self) -> dict[str, Any]:
        """The card, the predictors' trained ranges and the record."""
        ranges = {name: {"low": low, "high": high} for name, (low, high) in self.model.predictor_ranges.items()}
        learned = {"learned_from": self.model.learned_from, "predictors": ranges, "record": self.record.to_dict()}
        return plain({**self.card.to_state(), **learned, "format_version": FORMAT_VERSION})

    def to_frame(self) -> pd.DataFrame:
        """The main facts of the card, in one row."""
        facts = {
            key: getattr(self.card, key) for key in ("project", "method", "curve", "predictor_set", "as_of", "proxy")
        }
        scores = {"mean_u": self.record.summary()["mean_u"], "baseline_mean_u": self.record.summary(True)["mean_u"]}
        return pd.DataFrame([{**facts, "learned_from": len(self.model.learned_from), **scores}])

    def _text(self) -> str:
        parts = {"card": self.card.to_state(), "model": self.model.to_state(), "record": self.record.to_state()}
        return json.dumps({"format_version": FORMAT_VERSION, **parts})


def restore(text: str, checksum: str) -> StoredModel:
    """The model in a file. Every stored model names this function, so it can never move or be renamed."""
    if _checksum(text) != checksum:
        raise state.damaged("its checksum does not match")
    try:
        content = state.table(json.loads(text), "its content")
        version = state.count(content.get("format_version"), "its format version")
        if version > FORMAT_VERSION:
            raise InputError(
                f"The model has format version {version}, and this release reads up to {FORMAT_VERSION}. "
                "Upgrade field-defect-forecaster."
            )
        card, model = Card.from_state(content.get("card")), restore_model(content.get("model"))
        return StoredModel(card, model, Record.from_state(state.items(content.get("record"), "its record")))
    except InputError:
        raise
    except (KeyError, OverflowError, RecursionError, TypeError, ValueError) as error:
        raise state.damaged(f"{type(error).__name__}: {error}") from None


def _checksum(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()

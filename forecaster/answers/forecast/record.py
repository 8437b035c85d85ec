"""A method's track record on a project: its release-day forecasts of earlier releases, scored on what is known."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, cast

import numpy as np

from features.core.errors import DeclinedError
from features.core.periods import Floats
from features.core.tables import Release
from forecaster.core.result import plain
from forecaster.methods.base import Method
from forecaster.methods.registry import make_method
from forecaster.scoring import scores
from forecaster.timeline.timeline import Timeline

BASELINE = "previous"
_SCORED_DAYS = 730
_LEAST_OBSERVED_DAYS = 90
_MOST_RELEASES = 40


@dataclass(frozen=True)
class PastForecast:
    """A release-day forecast, the baseline's if it made one, and the counts since; NaN where not known."""

    release: str
    expected: Floats
    baseline: Floats | None
    actual: Floats


@dataclass(frozen=True)
class Record:
    """The past forecasts of one method, oldest first."""

    forecasts: tuple[PastForecast, ...] = ()

    def summary(self, baseline: bool = False) -> dict[str, float]:
        """The scores of the method, or of the baseline, on the releases that both forecast, if there are any."""
        both = [past for past in self.forecasts if past.baseline is not None]
        pairs = [(past.baseline if baseline else past.expected, past.actual) for past in both or self.forecasts]
        curves = [(curve, actual) for curve, actual in pairs if curve is not None]
        return scores.summarise((scores.theil_u(*pair) for pair in curves), (scores.log_error(*p) for p in curves))

    @property
    def no_better_than_baseline(self) -> bool:
        """Whether the baseline's mean U has been as good or better."""
        return self.summary()["mean_u"] >= self.summary(baseline=True)["mean_u"]

    def to_dict(self) -> dict[str, Any]:
        """The scores, as JSON shows them."""
        releases = [
            {
                "release": past.release,
                "u": scores.theil_u(past.expected, past.actual),
                "baseline_u": None if past.baseline is None else scores.theil_u(past.baseline, past.actual),
            }
            for past in self.forecasts
        ]
        return plain({"method": self.summary(), "baseline": self.summary(baseline=True), "releases": releases})

    def to_state(self) -> list[dict[str, Any]]:
        """The whole record as plain data."""
        return [plain(vars(past)) for past in self.forecasts]

    @classmethod
    def from_state(cls, state: list[Mapping[str, Any]]) -> "Record":
        """The record that gave `state`."""
        forecasts = []
        for past in state:
            expected, actual = np.array([past["expected"], past["actual"]], dtype=float)
            baseline = None if past["baseline"] is None else np.array(past["baseline"], float).reshape(actual.shape)
            forecasts.append(PastForecast(str(past["release"]), expected, baseline, actual))
        return cls(tuple(forecasts))


def track_record(timeline: Timeline, method: Method, as_of: date) -> Record:
    """How a method has done on the latest releases before `as_of`, judged only by the reports before it."""
    history = timeline.history(as_of)
    horizon = max(round(_SCORED_DAYS / history.calendar.days), 1)
    baseline = make_method(BASELINE)
    forecasts = []
    for release in reversed(history.releases):  # newest first, so that all predictors are measured in one go
        edges = history.calendar.edges(release.date, horizon)
        actual = history.defects.coverage.count(history.defects.days(release.name), edges)
        if np.isfinite(actual).sum() * history.calendar.days < _LEAST_OBSERVED_DAYS:
            continue
        expected = release_day_curve(timeline, method, release, horizon)
        if expected is not None:
            previous = release_day_curve(timeline, baseline, release, horizon)
            forecasts.append(PastForecast(release.name, expected, previous, actual))
        if len(forecasts) == _MOST_RELEASES:
            break
    return Record(tuple(reversed(forecasts)))


def release_day_curve(timeline: Timeline, method: Method, release: Release, horizon: int) -> Floats | None:
    """What a method expected of a release on its release day, or None if it declined. Computed once."""
    key = ("release-day curve", method, release, horizon)
    if key not in timeline.memo:
        try:
            model = method.train(timeline.history(release.date))
            timeline.memo[key] = model.predict(timeline.target(release, None, horizon, method.extractors)).expected
        except DeclinedError:
            timeline.memo[key] = None
    return cast("Floats | None", timeline.memo[key])

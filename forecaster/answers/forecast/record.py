"""A method's track record on a project: its release-day forecasts of earlier releases, scored on what is known."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from datetime import date
from typing import Any, cast

import numpy as np

from features.core.errors import DeclinedError
from features.core.periods import Floats
from features.core.progress import progress
from features.core.tables import Release
from forecaster.core.result import plain
from forecaster.methods.base import FailedError, Method
from forecaster.methods.registry import make_method
from forecaster.methods.rules import listed
from forecaster.scoring import scores
from forecaster.timeline.timeline import Timeline

BASELINE = "previous"
_CURVE = "release-day curve"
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
    """How a method has done on a project's earlier releases.

    Attributes
    ----------
    forecasts : tuple of PastForecast
        Oldest first, each with its `release`, `expected`, `baseline` and `actual` counts.
    failures : dict
        The error for each release on which a regressor failed. Those releases are not among the forecasts.
    """

    forecasts: tuple[PastForecast, ...] = ()
    failures: Mapping[str, str] = field(default_factory=dict)

    def summary(self, baseline: bool = False) -> dict[str, float]:
        """The scores on the releases that both the method and the baseline forecast, if there are any.

        Parameters
        ----------
        baseline : bool, default False
            Give the scores of `previous` in place of the method's.

        Returns
        -------
        dict
            `releases`, `with_u`, `mean_u`, `median_u`, `u_below_1`, `total_off_by` and `total_bias`.
        """
        both = [past for past in self.forecasts if past.baseline is not None]
        pairs = [(past.baseline if baseline else past.expected, past.actual) for past in both or self.forecasts]
        curves = [(curve, actual) for curve, actual in pairs if curve is not None]
        return scores.summarise((scores.theil_u(*pair) for pair in curves), (scores.log_error(*p) for p in curves))

    @property
    def no_better_than_baseline(self) -> bool:
        """Whether the baseline's mean U has been as good or better."""
        return self.summary()["mean_u"] >= self.summary(baseline=True)["mean_u"]

    def to_dict(self) -> dict[str, Any]:
        """The scores, as JSON shows them.

        Returns
        -------
        dict
            The summaries `method` and `baseline`, the U of both for each of the `releases`, and any `failures`.
        """
        releases = [
            {
                "release": past.release,
                "u": scores.theil_u(past.expected, past.actual),
                "baseline_u": None if past.baseline is None else scores.theil_u(past.baseline, past.actual),
            }
            for past in self.forecasts
        ]
        scored = {"method": self.summary(), "baseline": self.summary(baseline=True), "releases": releases}
        return plain(scored | ({"failures": self.failures} if self.failures else {}))

    def to_state(self) -> list[dict[str, Any]]:
        """The forecasts as plain data."""
        return [plain(vars(past)) for past in self.forecasts]

    @classmethod
    def from_state(cls, state: list[Mapping[str, Any]], failures: Mapping[str, str]) -> "Record":
        """The record that gave `state`."""
        forecasts = []
        for past in state:
            expected, actual = np.array([past["expected"], past["actual"]], dtype=float)
            baseline = None if past["baseline"] is None else np.array(past["baseline"], float).reshape(actual.shape)
            forecasts.append(PastForecast(str(past["release"]), expected, baseline, actual))
        return cls(tuple(forecasts), failures)


def track_record(timeline: Timeline, method: Method, as_of: date) -> Record:
    """How a method has done on the latest releases before `as_of`, judged only by the reports before it."""
    history = timeline.history(as_of)
    horizon = max(round(_SCORED_DAYS / history.calendar.days), 1)
    baseline = make_method(BASELINE)
    forecasts: list[PastForecast] = []
    failures = {}
    # A method without predictors takes milliseconds, less than it takes to start a bar.
    bar = progress("Scoring earlier releases", len(history.releases)) if method.predictor_set else nullcontext(int)
    with bar as advance:
        for release in reversed(history.releases):  # newest first, so that all predictors are measured in one go
            advance(1)
            edges = history.calendar.edges(release.date, horizon)
            actual = history.defects.coverage.count(history.defects.days(release.name), edges)
            if np.isfinite(actual).sum() * history.calendar.days < _LEAST_OBSERVED_DAYS:
                continue
            outcome = _outcome(timeline, method, release, horizon)
            if isinstance(outcome, str):
                failures[release.name] = outcome
            elif outcome is not None:
                previous = release_day_curve(timeline, baseline, release, horizon)
                forecasts.append(PastForecast(release.name, outcome, previous, actual))
            if len(forecasts) == _MOST_RELEASES:
                break
    return Record(tuple(reversed(forecasts)), dict(reversed(failures.items())))


def on_failures(failures: Mapping[str, str]) -> str:
    """A warning that names the releases on which a regressor failed, with the last of the errors."""
    *_, error = failures.values()
    return f"The regressor failed for {listed(list(failures))}, which its past scores leave out. Last error: {error}"


def release_day_curve(timeline: Timeline, method: Method, release: Release, horizon: int) -> Floats | None:
    """What a method expected of a release on its release day, or None if it declined or failed. Computed once."""
    outcome = _outcome(timeline, method, release, horizon)
    return None if isinstance(outcome, str) else outcome


def remember_curve(timeline: Timeline, method: Method, release: Release, expected: Floats) -> None:
    """Keep a release-day forecast that has been made anyway, so that no record makes it again."""
    timeline.memo[_CURVE, method, release, len(expected)] = expected


def _outcome(timeline: Timeline, method: Method, release: Release, horizon: int) -> Floats | str | None:
    """The release-day curve; or the error of a regressor that failed; or None if the method declined."""
    key = (_CURVE, method, release, horizon)
    if key not in timeline.memo:
        try:
            model = method.train(timeline.history(release.date))
            timeline.memo[key] = model.predict(timeline.target(release, None, horizon, method.extractors)).expected
        except DeclinedError as error:
            timeline.memo[key] = str(error) if isinstance(error, FailedError) else None
    return cast("Floats | str | None", timeline.memo[key])

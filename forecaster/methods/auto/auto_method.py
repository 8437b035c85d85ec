"""Learns a project's hand-over curve, cadence and level from its history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from features.core.periods import Floats
from features.core.tables import Release
from forecaster.methods.auto.auto_model import AutoModel
from forecaster.methods.auto.cadence import Cadence, Succession, months_between
from forecaster.methods.auto.curve_fit import fit_project
from forecaster.methods.auto.evidence import Evidence, gather
from forecaster.methods.auto.level import INFLOWS, Correction, Previous, Values, signal_names
from forecaster.methods.auto.prior import Prior, prior_from
from forecaster.methods.auto.shape import log_reach
from forecaster.timeline.history import History

#: The Git predictors that it reads. They need the log alone: no diffs, and no parsing.
GIT_SIGNALS = ("LateCommits", "LateFixCommits")

_FROM_REPORTS = (*INFLOWS, "RecordDays", "MainLineDays", "SuccessorShare")
_RECENCY = 0.75  # the weight of a release in the project's curve, relative to the one after it
_STEP_MONTHS = 2  # on a rapid train, weight fades with time and not with each release
_MOST_STEPS_BACK = 10
_MOST_RELEASES = 30
_LEVEL_FADE_MONTHS = 6  # a release's level is read mostly from its first months


@dataclass(frozen=True)
class AutoMethod:
    """The default method. `prior` replaces the project's own prior and the shipped one."""

    prior: Prior | Mapping[str, Any] | None = None

    name = "auto"
    curve = None
    predictor_set = None
    extractors = ("development.defects", "usage.mail", "usage.own", *GIT_SIGNALS)

    def train(self, history: History) -> AutoModel:
        """Learn from a history. It never declines: with no history, the model is the prior."""
        prior = prior_from(history.prior if self.prior is None else self.prior)
        past = read_past(history, prior)
        return build_model(past, predictor_rows(history, past.releases, prior), prior)


def predictor_rows(history: History, releases: Sequence[Release], prior: Prior) -> list[Values]:
    """The known values of the predictors that `auto` reads, for each of these releases."""
    table = history.predictors(AutoMethod.extractors)
    names = (*_FROM_REPORTS, *signal_names([table.columns], prior))
    wanted = [(name, table.columns.get_loc(name)) for name in names if name in table]
    rows = table.to_numpy()[[table.index.get_loc(release.name) for release in releases]].tolist()
    return [{name: row[column] for name, column in wanted if np.isfinite(row[column])} for row in rows]


@dataclass(frozen=True)
class Past:
    """What the reports of a project's recent releases show. The arrays have an entry per release."""

    releases: tuple[Release, ...]
    gaps: tuple[float, ...]  # on the main line, in months
    pace: float
    weights: Floats  # of the curve's terms
    covariance: Floats  # of those weights
    reach: float  # a size is a log level plus this
    sizes: Floats
    noise: Floats  # the variance of each size
    back: Floats  # how many releases ago
    recency: Floats  # each release's weight in the project's curve


@dataclass(frozen=True)
class Recent:
    """The counts of a project's recent releases, before any fit."""

    releases: tuple[Release, ...]
    gaps: tuple[float, ...]
    pace: float
    evidence: Evidence | None
    back: Floats
    recency: Floats

    @classmethod
    def of(cls, history: History, prior: Prior) -> "Recent":
        """Of the releases that have been observed in the field. The prior bears only on the pace."""
        succession = Succession(history.releases)
        gaps = tuple(succession.gaps()[-_MOST_RELEASES:])
        pace = Cadence.of(gaps, prior).pace
        releases, back, steps = _recent(history)
        evidence = gather(history.defects, releases, [*map(succession.ages, releases)], pace) if releases else None
        return cls(releases, gaps, pace, evidence, back, _RECENCY**steps)

    def fitted(self, prior: Prior) -> Past:
        """Fit the curve to them, and measure their sizes."""
        weights, covariance = prior.curve[1:], prior.between_projects[1:, 1:]
        levels, noise = np.zeros(0), np.zeros(0)
        if self.evidence:
            fit = fit_project(self.evidence, self.recency, prior)
            weights, covariance = fit.mean[1:], fit.covariance[1:, 1:]
            levels, noise = measure_levels(self.evidence, weights)
        reach = log_reach(weights, Cadence.of(self.gaps, prior).gap, self.pace)
        return Past(
            self.releases,
            self.gaps,
            self.pace,
            weights,
            covariance,
            reach,
            levels + reach,
            noise,
            self.back,
            self.recency,
        )


def read_past(history: History, prior: Prior) -> Past:
    """What the reports of the recent releases show under a prior."""
    return Recent.of(history, prior).fitted(prior)


def _recent(history: History) -> tuple[tuple[Release, ...], Floats, Floats]:
    """The releases to learn from, how many releases ago each was, and how many steps its weight has faded."""
    coverage = history.defects.coverage
    seen = [
        (release, len(history.releases) - position)
        for position, release in enumerate(history.releases)
        if release.date < coverage.end
    ][-_MOST_RELEASES:]
    chosen = []
    for rank, (release, back) in enumerate(reversed(seen)):
        steps = min(rank, months_between(release.date, seen[-1][0].date) / _STEP_MONTHS)
        if steps < _MOST_STEPS_BACK and coverage.observed_days(release.date, coverage.end):
            chosen.append((release, back, steps))
    chosen.reverse()
    _, backs, faded = zip(*chosen, strict=True) if chosen else ((), (), ())
    return tuple(release for release, _, _ in chosen), np.array(backs, dtype=float), np.array(faded, dtype=float)


def measure_levels(evidence: Evidence, weights: Floats) -> tuple[Floats, Floats]:
    """Each release's log level under the project's curve, and its variance from the fewness of its reports."""
    fade = np.exp(-evidence.ages / _LEVEL_FADE_MONTHS)
    counts = (fade * evidence.counts).sum(axis=1)
    exposure = (fade * evidence.exposure(weights)).sum(axis=1) + 1e-9
    # Weighing a level by its own count alone would favour the releases that happened to draw more.
    typical = exposure * counts.sum() / exposure.sum()
    noise = 1 / ((counts + typical) / 2 + 0.5) + np.where(exposure < 0.1, 0.1 / exposure, 0)
    return np.log((counts + 0.5) / exposure), noise


def build_model(past: Past, rows: Sequence[Values], prior: Prior) -> AutoModel:
    """The model of a project with this past, whose releases had these predictors."""
    names = (*_FROM_REPORTS, *signal_names(rows, prior))
    known = {name: [row[name] for row in rows if name in row] for name in names}
    # The prior reads these even where no earlier release had them, and a stored model is given only those it lists.
    known |= {name: [0.0] for name in _FROM_REPORTS if not known[name]}
    known |= {"SuccessorShare": [0.0, 1.0], "RecordDays": [0.0, 1e5]}  # any value of these is in range
    return AutoModel(
        prior=prior,
        learned_from=tuple(release.name for release in past.releases),
        predictor_ranges={name: (min(values), max(values)) for name, values in known.items() if values},
        gaps=past.gaps,
        pace=past.pace,
        weights=past.weights,
        covariance=past.covariance,
        reach=past.reach,
        correction=Correction.learn(rows, past.sizes, past.noise, past.back, prior),
        previous=Previous(past.releases[-1].name, float(past.sizes[-1]), rows[-1]) if rows else None,
        recency=tuple(past.recency.tolist()),
    )

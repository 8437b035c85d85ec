"""A release's size: what its predictors suggest, corrected by how earlier releases departed from theirs.

The size is the log of the reports a month that a steady stream of such releases would draw, all live ones together.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import exp, inf, log

import numpy as np

from features.core.periods import Floats
from features.families.usage.own import LATELY
from forecaster.methods.auto.prior import Prior

Values = Mapping[str, float]

INFLOWS = ("FieldInflow", "RecentFieldInflow", "DevelopmentInflow", "BugInflow", "RecentBugInflow")
#: The standard deviation of a project's own weight for a Git, mail or own predictor around the pooled one.
SIGNAL_SPREAD = 0.15

_FIELD_NOISE, _BUG_NOISE = 10, 4  # reports a month, added to both sides of a ratio so that a few reports barely move it
_YOUTH_DAYS = 730
_PRIOR_RELEASES = 6  # what the prior is worth beside a project's own record of how surprising its releases are


def field_row(values: Values) -> Floats | None:
    """The regressors of a release whose predecessors are in the field; None if they are not known."""
    if "FieldInflow" not in values:
        return None
    field, own = values["FieldInflow"], values.get("DevelopmentInflow", 0)
    return _row(field + own, values.get("RecentFieldInflow", field) + own)


def development_row(values: Values) -> Floats | None:
    """The regressors of a first release; None if they are not known."""
    return _row(values["BugInflow"], values.get("DevelopmentInflow", 0)) if "BugInflow" in values else None


def growth_row(values: Values) -> Floats:
    """Signs of growth: recent field reports and bugs above the year's, a young record, and bugs on no release."""
    own = values.get("DevelopmentInflow", 0)

    def rise(name: str, steady: float) -> float:
        recent, usual = values.get(f"Recent{name}"), values.get(name)
        return 0 if recent is None or usual is None else log((max(recent, 0) + steady) / (max(usual, 0) + steady))

    youth = exp(-max(values.get("RecordDays", inf), 0) / _YOUTH_DAYS)
    unplaced = 0.0
    if "FieldInflow" in values and "BugInflow" in values:
        unplaced = log((1 + max(values["BugInflow"], 0)) / (1 + max(values["FieldInflow"] + own, 0)))
    rises = rise("FieldInflow", _FIELD_NOISE + max(own, 0)), rise("BugInflow", _BUG_NOISE)
    return np.array([*rises, youth, unplaced])


def doubt_row(values: Values) -> Floats:
    """What makes the field inflow a poor guide: that it is small, and that much of it is the release's own reports."""
    field, own = (max(values.get(name, 0), 0) for name in ("FieldInflow", "DevelopmentInflow"))
    return np.array([1, own]) / (1 + field + own)


def _row(*rates: float) -> Floats:
    return np.array([1, *np.log1p(np.maximum(rates, 0))])


def suggested_size(values: Values, prior: Prior) -> tuple[float, float]:
    """The size that the predictors suggest, and the variance that it has over a release with a large inflow."""
    growth = growth_row(values) @ prior.growth_weights
    if (row := field_row(values)) is not None:
        return float(row @ prior.field_weights + growth), float(doubt_row(values) @ prior.doubt_variances)
    if (row := development_row(values)) is not None:
        return float(row @ prior.development_weights + growth), prior.development_variance
    return prior.size, prior.size_variance


def signal_names(rows: Sequence[Iterable[str]], prior: Prior) -> list[str]:
    """The predictors that the prior has a weight for, then the user's own series."""
    return list(dict.fromkeys([*prior.signal_weights, *sorted({n for row in rows for n in row if n.endswith(LATELY)})]))


def signal_centres(rows: Sequence[Values], names: Sequence[str]) -> dict[str, float]:
    """The mean log of each signal that an earlier release has."""
    logs = {name: [np.log1p(max(row[name], 0)) for row in rows if name in row] for name in names}
    return {name: float(np.mean(known)) for name, known in logs.items() if known}


def signal_row(values: Values, centres: Values) -> Floats:
    """How far each signal lies from its usual log; zero where it is unknown."""
    return np.array(
        [np.log1p(max(values[name], 0)) - usual if name in values else 0 for name, usual in centres.items()]
    )


def shared_variance(apart: Floats, prior: Prior) -> Floats:
    """The covariance of the surprises of two different releases that are this many releases apart."""
    return prior.project_variance + prior.drift_variance * np.exp(-np.abs(apart) / prior.drift_releases)


@dataclass(frozen=True)
class Previous:
    """The newest release in the field: its measured size, and the predictors that it had on its release day."""

    name: str
    size: float
    values: Values


@dataclass(frozen=True, eq=False)
class Correction:
    """A normal belief about the next release's surprise, followed by the project's weight for each signal."""

    centres: Values  # of the signals, in the order of the weights
    mean: Floats
    covariance: Floats
    scatter: float = 1.0  # the variance of the project's surprises, over that which the prior expects

    @classmethod
    def learn(cls, rows: Sequence[Values], sizes: Floats, noise: Floats, back: Floats, prior: Prior) -> "Correction":
        """From earlier releases' predictors, measured sizes, those sizes' variances, and how many releases ago."""
        centres = signal_centres(rows, signal_names(rows, prior))
        mean = np.array([0, *(prior.signal_weights.get(name, 0) for name in centres)], dtype=float)
        own = prior.project_variance + prior.drift_variance + prior.release_variance
        covariance = np.diag([own] + [SIGNAL_SPREAD**2] * len(centres))
        if not rows:
            return cls(centres, mean, covariance)
        suggested, extra = np.array([suggested_size(row, prior) for row in rows]).T
        signals = np.array([signal_row(row, centres) for row in rows])
        among = shared_variance(back[:, None] - back, prior) + SIGNAL_SPREAD**2 * signals @ signals.T
        among += np.diag(prior.release_variance + extra + noise)
        across = np.column_stack([shared_variance(back, prior), SIGNAL_SPREAD**2 * signals])
        gain = np.linalg.solve(among, across).T
        surprises = sizes - suggested - signals @ mean[1:]
        scatter = (_PRIOR_RELEASES + surprises @ np.linalg.solve(among, surprises)) / (_PRIOR_RELEASES + len(rows))
        covariance = covariance - gain @ across
        return cls(centres, mean + gain @ surprises, (covariance + covariance.T) / 2, float(scatter))

    def apply(self, values: Values) -> tuple[float, float]:
        """What to add to a release's suggested size, and the variance of the result."""
        row = np.concatenate([[1], signal_row(values, self.centres)])
        return float(row @ self.mean), float(row @ self.covariance @ row)

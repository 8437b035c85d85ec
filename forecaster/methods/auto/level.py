"""A release's size: what its predictors suggest, corrected by how earlier releases departed from theirs.

The size is the log of the reports a month that a steady stream of such releases would draw, all live ones together.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from features.core.periods import Floats
from forecaster.methods.auto.prior import Prior

Values = Mapping[str, float]

INFLOWS = ("FieldInflow", "RecentFieldInflow", "DevelopmentInflow", "BugInflow")
#: The standard deviation of a project's own weight for a Git or mail predictor around the pooled one.
SIGNAL_SPREAD = 0.15


def field_row(values: Values) -> Floats | None:
    """The regressors of a release whose predecessors are in the field; None if they are not known."""
    if "FieldInflow" not in values:
        return None
    field, own = values["FieldInflow"], values.get("DevelopmentInflow", 0)
    return _row(field + own, values.get("RecentFieldInflow", field) + own)


def development_row(values: Values) -> Floats | None:
    """The regressors of a first release; None if they are not known."""
    return _row(values["BugInflow"], values.get("DevelopmentInflow", 0)) if "BugInflow" in values else None


def _row(*rates: float) -> Floats:
    return np.array([1, *np.log1p(np.maximum(rates, 0))])


def suggested_size(values: Values, prior: Prior) -> tuple[float, float]:
    """The size that the predictors suggest, and the variance that it has over a release with all of them."""
    if (row := field_row(values)) is not None:
        return float(row @ prior.field_weights), 0.0
    if (row := development_row(values)) is not None:
        return float(row @ prior.development_weights), prior.development_variance
    return prior.size, prior.size_variance


def signal_centres(rows: Sequence[Values], names: Sequence[str]) -> dict[str, float]:
    """The mean log of each Git or mail predictor that an earlier release has."""
    logs = {name: [np.log1p(max(row[name], 0)) for row in rows if name in row] for name in names}
    return {name: float(np.mean(known)) for name, known in logs.items() if known}


def signal_row(values: Values, centres: Values) -> Floats:
    """How far each Git or mail predictor lies from its usual log; zero where it is unknown."""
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

    @classmethod
    def learn(cls, rows: Sequence[Values], sizes: Floats, noise: Floats, back: Floats, prior: Prior) -> "Correction":
        """From earlier releases' predictors, measured sizes, those sizes' variances, and how many releases ago."""
        centres = signal_centres(rows, list(prior.signal_weights))
        mean = np.array([0, *(prior.signal_weights[name] for name in centres)], dtype=float)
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
        covariance = covariance - gain @ across
        return cls(centres, mean + gain @ (sizes - suggested - signals @ mean[1:]), (covariance + covariance.T) / 2)

    def apply(self, values: Values) -> tuple[float, float]:
        """What to add to a release's suggested size, and the variance of the result."""
        row = np.concatenate([[1], signal_row(values, self.centres)])
        return float(row @ self.mean), float(row @ self.covariance @ row)

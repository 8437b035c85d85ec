"""Learns how a release's size follows from its predictors and from the sizes of the releases before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize

from experiments.auto.corpus import Case
from features.core.periods import Floats
from forecaster.methods.auto import level
from forecaster.methods.auto.auto_method import Past, measure_levels, predictor_rows, read_past
from forecaster.methods.auto.cadence import Succession
from forecaster.methods.auto.evidence import gather
from forecaster.methods.auto.prior import Prior

_TAIL_DEGREES = 5
_REWEIGHTINGS = 4
_UNSEEN = 1e6  # the variance of a padding release
_MOST_EARLIER = 10


@dataclass(frozen=True)
class Sample:
    """A release's size, measured in hindsight on its release-day curve, and what was known on that day."""

    case: Case
    size: float
    noise: float
    values: level.Values
    past: Past
    earlier: Sequence[level.Values]


def samples_of(cases: Sequence[Case], prior: Prior) -> list[Sample]:
    """The sizes that the level is learned from."""
    samples = []
    for case in cases:
        past, project = read_past(case.history, prior), case.project
        evidence = gather(project.defects, [case.release], [Succession(project.releases).ages(case.release)], past.pace)
        (log_level,), (noise,) = measure_levels(evidence, past.weights)
        earlier = predictor_rows(case.history, past.releases, prior)
        samples.append(Sample(case, log_level + past.reach, noise, case.target().predictors, past, earlier))
    return samples


def learn_level(samples: Sequence[Sample], prior: Prior) -> Prior:
    """The weights and variances that best predict each size from what was known on its release day.

    A joint fit of all sizes would be biased, since a release's own reports are part of the next one's inflow.
    """
    names = list(prior.signal_weights)
    table = _Table.of([sample for sample in samples if level.field_row(sample.values) is not None], names)

    def with_variances(logs: Floats) -> Prior:
        project, drift, releases, own = np.exp(logs).tolist()
        return replace(
            prior, project_variance=project, drift_variance=drift, drift_releases=releases, release_variance=own
        )

    start = np.log([prior.project_variance, prior.drift_variance, prior.drift_releases, prior.release_variance])
    # The penalty keeps a variance that a dozen projects cannot pin down away from zero.
    best = minimize(lambda x: table.regress(with_variances(x))[0] + ((x - start) ** 2).sum() / 2, start, tol=1e-2).x
    fitted = with_variances(best)
    weights = table.regress(fitted)[1]
    signals = dict(zip(names, weights[3:].tolist(), strict=True))
    return _learn_first_releases(samples, replace(fitted, field_weights=weights[:3], signal_weights=signals))


@dataclass(frozen=True)
class _Table:
    """A row per sample, with a column for each earlier release and a last one for the release itself."""

    regressors: Floats
    sizes: Floats
    noise: Floats
    back: Floats

    @classmethod
    def of(cls, samples: Sequence[Sample], names: Sequence[str]) -> "_Table":
        shape = len(samples), _MOST_EARLIER + 1
        table = cls(np.zeros((*shape, 3 + len(names))), np.zeros(shape), np.full(shape, _UNSEEN), np.zeros(shape))
        for row, sample in enumerate(samples):
            centres, past = level.signal_centres(sample.earlier, names), sample.past
            releases = [*zip(sample.earlier, past.sizes, past.noise, past.back, strict=True)]
            releases.append((sample.values, sample.size, sample.noise, 0))
            for column, (values, size, noise, back) in enumerate(reversed(releases[-shape[1] :]), start=1):
                if (inflows := level.field_row(values)) is not None:
                    signals = dict(zip(centres, level.signal_row(values, centres), strict=True))
                    cell = row, -column
                    table.regressors[cell] = [*inflows, *(signals.get(name, 0) for name in names)]
                    table.sizes[cell], table.noise[cell], table.back[cell] = size, noise, back
        return table

    def regress(self, prior: Prior) -> tuple[float, Floats]:
        """The negative log-likelihood under Student's t at the best weights, and those weights."""
        covariance = level.shared_variance(self.back[:, :, None] - self.back[:, None, :], prior)
        covariance += (prior.release_variance + self.noise)[:, :, None] * np.eye(self.back.shape[1])
        gain = np.linalg.solve(covariance[:, :-1, :-1], covariance[:, :-1, -1:])[..., 0]
        contrast = np.column_stack([-gain, np.ones(len(gain))])
        variance = (contrast * covariance[:, -1]).sum(axis=1)
        x, y = np.einsum("sr,srk->sk", contrast, self.regressors), (contrast * self.sizes).sum(axis=1)
        # The two inflows' weights sum to 1, so that ten times the reports give ten times the forecast.
        x, y = np.column_stack([x[:, 0], x[:, 2] - x[:, 1], x[:, 3:]]), y - x[:, 1]
        ridge = np.diag([0, 1] + [level.SIGNAL_SPREAD**-2] * (x.shape[1] - 2))
        trust = 1 / variance
        for _ in range(_REWEIGHTINGS):
            weights = np.linalg.solve((x.T * trust) @ x + ridge, (x.T * trust) @ y)
            surprise = (y - x @ weights) ** 2 / variance * _TAIL_DEGREES / (_TAIL_DEGREES - 2)
            trust = (_TAIL_DEGREES + 1) / (_TAIL_DEGREES + surprise) / variance
        cost = (np.log(variance) + (_TAIL_DEGREES + 1) * np.log1p(surprise / _TAIL_DEGREES)).sum() / 2
        return float(cost), np.insert(weights, 1, 1 - weights[1])


def _learn_first_releases(samples: Sequence[Sample], prior: Prior) -> Prior:
    """First releases are too few to learn from, so every release stands in for one. Each project counts once."""
    known = [sample for sample in samples if level.development_row(sample.values) is not None]
    rows = np.array([level.development_row(sample.values) for sample in known])
    sizes, noise = np.array([(sample.size, sample.noise) for sample in known]).T
    _, group, counts = np.unique([sample.case.group for sample in known], return_inverse=True, return_counts=True)
    shares = 1 / counts[group]
    weights = np.linalg.lstsq((rows.T * shares) @ rows, (rows.T * shares) @ sizes)[0]
    usual = prior.project_variance + prior.drift_variance + prior.release_variance
    # With so few projects behind three weights, the error on a new project exceeds the error on these.
    unseen = (len(counts) + len(weights)) / max(len(counts) - len(weights), 1)
    error = unseen * np.average((sizes - rows @ weights) ** 2, weights=shares) - np.average(noise, weights=shares)
    size = float(np.average(sizes, weights=shares))
    return replace(
        prior,
        development_weights=weights,
        development_variance=float(max(error - usual, usual)),
        size=size,
        size_variance=float(unseen * np.average((sizes - size) ** 2, weights=shares)),
    )

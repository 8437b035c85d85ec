"""Learns a prior from some projects: the curve, the gaps, the level, then the calibration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from experiments.auto.corpus import Case
from experiments.auto.learn_level import learn_level, samples_of
from experiments.auto.scoring import score_all
from forecaster import Project
from forecaster.methods.auto.auto_method import AutoMethod
from forecaster.methods.auto.cadence import Cadence, Succession
from forecaster.methods.auto.curve_fit import ProjectFit, fit_project
from forecaster.methods.auto.evidence import Evidence, gather
from forecaster.methods.auto.prior import Prior
from forecaster.methods.auto.shape import TERMS

#: The Git predictors whose weights are learned.
GIT_SIGNALS = ("LateCommits", "LateFixCommits")
#: No project here has both mail and reports, so these start at no weight and earn one from a project's own history.
MAIL_SIGNALS = ("LastMonthMailing",)

_SIZE = 1 + len(TERMS)
_CURVE_ROUNDS = 12
_ANY_LEVEL = 25.0  # the variance of projects' log levels while a curve is fitted: the counts decide the level
_COVERAGE = 0.82  # asked of the 80% intervals here, since they cover a little less on a project not learned from
_CALIBRATION_DRAWS = 400
_SPREADS = (0.8, 1.1, 1.5)

START = Prior(
    projects=(),
    curve=np.zeros(_SIZE),
    between_projects=np.diag([_ANY_LEVEL] + [1.0] * len(TERMS)),
    between_releases=0.2 * np.eye(_SIZE),
    month_variance=0.15,
    gap=6.0,
    gap_spread=0.7,
    field_weights=np.zeros(3),
    development_weights=np.zeros(3),
    development_variance=1.0,
    size=0.0,
    size_variance=1.0,
    project_variance=0.05,
    drift_variance=0.05,
    drift_releases=3.0,
    release_variance=0.1,
    signal_weights=dict.fromkeys((*GIT_SIGNALS, *MAIL_SIGNALS), 0.0),
    centre=0.0,
    spread=1.0,
    timing_spread=1.0,
)


def learn_prior(cases: Sequence[Case]) -> Prior:
    """Everything that these cases' projects teach."""
    prior = learn_shape(cases)
    return calibrate(cases, learn_level(samples_of(cases, prior), prior))


def learn_shape(cases: Sequence[Case]) -> Prior:
    """A prior with the gaps and the curve learned, and the level not yet."""
    projects = list(dict.fromkeys(case.project for case in cases))
    prior = _learn_gaps(projects, replace(START, projects=tuple(project.name for project in projects)))
    return _learn_curve([_evidence(project, prior) for project in projects], prior)


def _learn_gaps(projects: Sequence[Project], prior: Prior) -> Prior:
    """Each project counts once for the median; the spread is that of each gap around the ones before it."""
    series = [Succession(project.releases).gaps() for project in projects]
    prior = replace(prior, gap=float(np.exp(np.mean([np.log(np.median(gaps)) for gaps in series]))))
    errors = [np.log(gaps[n] / Cadence.of(gaps[:n], prior).gap) for gaps in series for n in range(1, len(gaps))]
    return replace(prior, gap_spread=float(np.sqrt(np.mean(np.square(errors)))))


def _evidence(project: Project, prior: Prior) -> Evidence:
    succession = Succession(project.releases)
    releases = [release for release in project.releases if release.date < project.defects.coverage.end]
    pace = Cadence.of(succession.gaps(), prior).pace
    return gather(project.defects, releases, [succession.ages(release) for release in releases], pace)


def _learn_curve(projects: Sequence[Evidence], prior: Prior) -> Prior:
    """Expectation-maximisation, with each posterior taken as normal."""
    for _ in range(_CURVE_ROUNDS):
        fits = [fit_project(evidence, np.ones(len(evidence.counts)), prior) for evidence in projects]
        means = np.array([fit.mean for fit in fits])
        between = np.cov(means.T) + np.mean([fit.covariance for fit in fits], axis=0)
        between = (between + np.diag(np.diag(between))) / 2  # a dozen projects overstate correlations
        between[0, :] = between[:, 0] = 0
        between[0, 0] = _ANY_LEVEL
        offsets = np.concatenate([fit.curves - fit.mean for fit in fits])
        within = offsets.T @ offsets / len(offsets) + np.concatenate([fit.departures for fit in fits]).mean(axis=0)
        prior = replace(
            prior,
            curve=means.mean(axis=0),
            between_projects=(between + between.T) / 2,
            between_releases=(within + within.T) / 2,
            month_variance=_month_variance(projects, fits, prior.month_variance),
        )
    return prior


def _month_variance(projects: Sequence[Evidence], fits: Sequence[ProjectFit], current: float) -> float:
    """The scatter of counts around their curves beyond Poisson's, adding back what each fit has absorbed."""
    excess = scale = 0.0
    for evidence, fit in zip(projects, fits, strict=True):
        rate = np.exp((evidence.design @ fit.curves[..., None])[..., 0])
        expected = rate * evidence.months
        absorbed = ((evidence.design @ fit.departures) * evidence.design).sum(axis=-1) * expected**2
        weight = (evidence.months > 0) * rate / np.maximum(expected, 1e-9) / (1 + current * rate) ** 2
        excess += (weight * ((evidence.counts - expected) ** 2 + absorbed - expected)).sum()
        scale += (weight * expected * rate).sum()
    return float(excess / scale)


def calibrate(cases: Sequence[Case], prior: Prior, intervals: bool = True) -> Prior:
    """Centre the release-day totals, and set the spreads at which their intervals cover as often as they claim."""
    cases = [case for case in cases if case.scored]
    models = {case: AutoMethod(prior).train(case.history) for case in cases}
    targets = {(case, planned): case.target(planned) for case in cases for planned in (False, True)}

    def mean_of(column: str, trial: Prior, draws: int = 0, planned: bool = False) -> float:
        rows = score_all(cases, lambda case: replace(models[case], prior=trial).predict(targets[case, planned], draws))
        return float(rows[column].mean())

    def solve(trials: Sequence[Prior], planned: bool) -> float:
        covered = [mean_of("covered", trial, _CALIBRATION_DRAWS, planned) for trial in trials]
        slope, intercept = np.polyfit(np.log(_SPREADS), covered, 1)
        return float(np.exp(np.clip((_COVERAGE - intercept) / max(slope, 1e-3), *np.log(_SPREADS)[[0, -1]])))

    for _ in range(2):
        prior = replace(prior, centre=prior.centre - mean_of("log_error", prior))
    if not intervals:
        return prior
    prior = replace(prior, spread=solve([replace(prior, spread=spread) for spread in _SPREADS], planned=True))
    trials = [replace(prior, timing_spread=spread) for spread in _SPREADS]
    return replace(prior, timing_spread=solve(trials, planned=False))

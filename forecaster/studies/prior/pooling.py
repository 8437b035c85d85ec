"""Learns a prior from lessons, a part at a time: the gaps, the curve, the level, then the calibration."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forecaster.methods.auto.auto_method import GIT_SIGNALS
from forecaster.methods.auto.prior import Prior
from forecaster.methods.auto.shape import TERMS
from forecaster.studies.prior.calibrating import calibrate
from forecaster.studies.prior.curve_learning import ANY_LEVEL, learn_curve
from forecaster.studies.prior.gap_learning import learn_gaps
from forecaster.studies.prior.lessons import Lesson, weights_of
from forecaster.studies.prior.level_learning import Sample, learn_level

#: Round guesses that have seen no project: the start of the shipped prior.
BLANK = Prior(
    name="blank",
    projects=(),
    terms=TERMS,
    curve=np.zeros(1 + len(TERMS)),
    between_projects=np.diag([ANY_LEVEL] + [1.0] * len(TERMS)),
    between_releases=0.2 * np.eye(1 + len(TERMS)),
    month_variance=0.15,
    gap=5.0,
    gap_spread=0.7,
    gap_doubt=0.5,
    wait_weights=np.zeros(4),
    field_weights=np.array([0.0, 1, 0]),
    development_weights=np.array([0.0, 1, 0]),
    development_variance=1.0,
    growth_weights=np.zeros(4),
    doubt_variances=np.full(2, 0.1),
    size=0.0,
    size_variance=1.0,
    project_variance=0.05,
    drift_variance=0.05,
    drift_releases=3.0,
    release_variance=0.1,
    signal_weights=dict.fromkeys((*GIT_SIGNALS, "LastMonthMailing"), 0.0),
    centre=0.0,
    profile_weight=0.5,
    spread=1.0,
    timing_spread=1.0,
    seen=(),
)
_GUESSWORK = 0.03  # how firmly a start that has seen no project is held, beside one that has


def firmness_of(start: Prior) -> float:
    """How firmly the learning holds to a start."""
    return 1.0 if start.projects else _GUESSWORK


def samples_of(lessons: Sequence[Lesson], prior: Prior) -> list[Sample]:
    """Every case, measured on this prior's curve."""
    weighed = zip(lessons, weights_of(lessons).tolist(), strict=True)
    return [Sample.of(case, lesson.group, weight, prior) for lesson, weight in weighed for case in lesson.cases]


def pool(lessons: Sequence[Lesson], start: Prior) -> Prior:
    """The start, moved by these lessons. The same lessons give the same prior, in whatever order they come."""
    lessons, firmness = sorted(lessons, key=lambda lesson: lesson.name), firmness_of(start)
    prior = learn_curve([lesson.evidence for lesson in lessons], learn_gaps(lessons, start, firmness), firmness)
    samples = samples_of(lessons, prior)
    return replace(
        calibrate(samples, learn_level(samples, prior, firmness), firmness),
        name="learned",
        projects=tuple(dict.fromkeys([*start.projects, *(lesson.name for lesson in lessons)])),
        seen=tuple(dict.fromkeys([*start.seen, *(lesson.seen for lesson in lessons)])),
    ).rounded()

"""Learns when the next release ships: from the gaps before it, and from the signs that it is near."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from features.core.periods import Floats
from forecaster.methods.auto.cadence import LOGISTIC_SCALE, pooled_gaps
from forecaster.methods.auto.prior import Prior
from forecaster.studies.prior.lessons import Lesson, Waits, weights_of

#: How far one organisation may lie from the start: in the logs of the spread and the doubt, then the signs.
_LEEWAY = np.array([0.15, 0.3, 0.1, 0.25, 0.25, 0.1])
_START_PROJECTS = 4  # what the start is worth for the usual gap
_LEAST_MONTHS_LEFT = 0.1
_LATER_DAY = 0.15  # the weight of a day after release day: a release is watched on several, but ships once


def learn_gaps(lessons: Sequence[Lesson], start: Prior, firmness: float) -> Prior:
    """Each project counts once for the usual gap; the rest is by the likelihood of the time left on each day."""
    usual = [np.log(lesson.gap) for lesson in lessons if lesson.gap]
    worth = firmness * _START_PROJECTS
    gap = float(np.exp((sum(usual) + worth * np.log(start.gap)) / (len(usual) + worth)))
    waits = Waits(*map(np.concatenate, zip(*(vars(lesson.waits).values() for lesson in lessons), strict=True)))
    weights = np.repeat(weights_of(lessons), [len(lesson.waits.waited) for lesson in lessons])
    weights *= np.where(waits.waited == 0, 1, _LATER_DAY)
    first = np.concatenate([np.log([start.gap_spread, max(start.gap_doubt, 0.02)]), start.wait_weights])

    def trial(values: Floats) -> Prior:
        spread, doubt = np.exp(values[:2]).tolist()
        return replace(start, gap=gap, gap_spread=spread, gap_doubt=doubt, wait_weights=values[2:])

    def cost(values: Floats) -> float:
        return float(
            weights @ surprise(waits, trial(values)) + firmness * (((values - first) / _LEEWAY) ** 2).sum() / 2
        )

    return trial(minimize(cost, first, method="L-BFGS-B", bounds=[(-4, 4)] * len(first)).x)


def surprise(waits: Waits, prior: Prior) -> Floats:
    """The negative log-likelihood of each row."""
    middle, spread = pooled_gaps(waits.moments.T, prior)
    scale, log_wait = spread * LOGISTIC_SCALE, waits.signs @ prior.wait_weights
    unhurried = waits.waited + np.maximum(waits.ended - waits.waited, _LEAST_MONTHS_LEFT) / np.exp(log_wait)
    then, now = ((np.log(months + 1e-12) - middle) / scale for months in (unhurried, waits.waited))
    log_hazard = -np.logaddexp(0, -then) - np.log(scale * unhurried) - log_wait
    return np.logaddexp(0, then) - np.logaddexp(0, now) - waits.shipped * log_hazard

"""The hand-over curve: how a release's rate of reports moves with its age and with the releases that follow it.

The log of the rate is a level plus a weighted sum of the terms below. Ages are in months since the release.
"""

import numpy as np

from features.core.periods import Floats

TERMS = ("burst", "age", "hand-over", "cut", "since", "later")
#: How many of the following releases take users away.
SUCCESSORS = 6
#: The age of a successor that has not shipped.
NEVER = 1e6

_BURST_MONTHS = 0.5
_AGE_MONTHS = 12.0
_LEAD_MONTHS = 0.5  # reports begin to name a successor's candidates before it ships
_HAND_OVER_MONTHS = 1.5
_SINCE_MONTHS = 3.0
#: The ages between which the rate is taken as constant.
KNOTS = np.concatenate([np.arange(0, 2, 0.25), np.arange(2, 8, 0.5), 8 * 1.1 ** np.arange(60)])


def terms(ages: Floats, successors: Floats, pace: float) -> Floats:
    """The terms at `ages` (..., T), given the sorted ages at which `successors` (..., S) ship: (..., T, len(TERMS)).

    A `pace` under 1 runs the same curve faster, for a project whose releases are weeks apart.
    """
    ages, successors = ages / pace, successors / pace
    behind = ages[..., None] - successors[..., None, :]
    moving = np.maximum(behind + _LEAD_MONTHS, 0)
    moved = -np.expm1(-moving / _HAND_OVER_MONTHS)
    columns = (
        np.exp(-np.minimum(ages / _BURST_MONTHS, 50)),
        np.log1p(ages / _AGE_MONTHS),
        moved[..., 0],
        np.clip(behind[..., 0] * 1e3, 0, 1),
        np.log1p(moving[..., 0] / _SINCE_MONTHS),
        np.log1p(moved[..., 1:].sum(axis=-1)),
    )
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


def padded(successors: Floats) -> Floats:
    """The first `SUCCESSORS` ages, filled up with releases that never ship."""
    return np.concatenate([successors, np.full(SUCCESSORS, NEVER)])[:SUCCESSORS]


def rates(ages: Floats, curves: Floats, successors: Floats, pace: float) -> Floats:
    """Reports a month at `ages` (T), for `curves` (..., 1 + len(TERMS)): each a log level, then its terms' weights."""
    logs = curves[..., :1] + (terms(ages, successors, pace) @ curves[..., 1:, None])[..., 0]
    return np.exp(np.clip(logs, -40, 25))


def log_reach(weights: Floats, gap: float, pace: float) -> float:
    """The log of the reports a month that all live releases draw together, if one of level 1 ships every `gap`."""
    knots = pace * KNOTS[KNOTS <= 36]
    successors = np.linspace(gap, SUCCESSORS * gap, SUCCESSORS)
    rate = rates((knots[1:] + knots[:-1]) / 2, np.concatenate([[0], weights]), successors, pace)
    return float(np.log(rate @ np.diff(knots) / gap))

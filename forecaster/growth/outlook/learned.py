"""What the forecast of `fit` has learned from real projects. `experiments/growth/learn_forecast.py` writes the file."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

LEARNED_FILE = Path(__file__).with_name("learned.json")


@dataclass(frozen=True)
class Learned:
    """Time is scaled so that the data end at 1. docs/methods/growth.md has the formulas."""

    #: The power at which any rate falls, and how that grows with the square of its fall so far, in logarithms.
    fall: float
    momentum: float
    #: How quickly the fall slows down.
    damping: float
    #: The age at which a report counts 1/e as much for the recent rate.
    memory: float
    #: A candidate's weight is in proportion to its mean squared error at earlier cuts, to minus this power.
    sharpness: float
    #: The odds of the recent rate against all curves, and the power by which they grow with the counts' noise.
    odds: float
    odds_power: float
    #: The spread of the logarithm of what no curve foresees: its size, its growth with time, and its upper side.
    spread: float
    spread_power: float
    upper_side: float
    #: The rate of reports that may come where none is expected.
    background: float


@cache
def learned() -> Learned:
    """The values that come with the package."""
    return Learned(**json.loads(LEARNED_FILE.read_text(encoding="utf-8")))

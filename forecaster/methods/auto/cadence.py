"""When the following releases will ship: log-logistic gaps, learned from the project's recent ones."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

import numpy as np

from features.core.periods import DAYS_PER_MONTH, Floats
from features.core.tables import Release
from features.families.development.lines import main_line, takes_over
from forecaster.methods.auto.prior import Prior
from forecaster.methods.auto.shape import SUCCESSORS

_RECENCY = 0.8  # the weight of a gap, relative to the one after it
_PRIOR_GAPS_FOR_THE_MIDDLE = 0.3
_PRIOR_GAPS_FOR_THE_SPREAD = 2.0
_SHORT_SHARE = 0.15  # a gap under this share of the mean is a twin or a hot fix, and counts as this share
_FULL_PACE_MONTHS = 2.0
LOGISTIC_SCALE = 3**0.5 / np.pi


def gap_moments(gaps: Sequence[float]) -> Floats:
    """Of a project's log gaps in months, oldest first and weighted by recency: the weight, the sum and the squares."""
    weights, logs = _weighted_logs(gaps)
    return np.array([weights.sum(), weights @ logs, weights @ logs**2])


def slowing(gaps: Sequence[float]) -> float:
    """The log of how many times as long as the recent ones the last gap was."""
    weights, logs = _weighted_logs(gaps)
    return float(logs[-1] - weights @ logs / weights.sum()) if len(gaps) else 0.0


def _weighted_logs(gaps: Sequence[float]) -> tuple[Floats, Floats]:
    weights: Floats = np.power(_RECENCY, np.arange(len(gaps))[::-1])
    floor = _SHORT_SHARE * (weights @ gaps) / weights.sum() if len(gaps) else 0
    return weights, np.log(np.maximum(gaps, max(floor, 1 / DAYS_PER_MONTH)))


def pooled_gaps(moments: Floats, prior: Prior) -> tuple[Floats, Floats]:
    """The mean and the standard deviation of the next log gap, from `gap_moments` along the first axis."""
    weight, total, squares = moments
    middle = (total + _PRIOR_GAPS_FOR_THE_MIDDLE * np.log(prior.gap)) / (weight + _PRIOR_GAPS_FOR_THE_MIDDLE)
    scatter = squares - 2 * middle * total + weight * middle**2 + _PRIOR_GAPS_FOR_THE_SPREAD * prior.gap_spread**2
    return middle, np.sqrt(scatter / (weight + _PRIOR_GAPS_FOR_THE_SPREAD) + prior.gap_doubt / (1 + weight) ** 2)


@dataclass(frozen=True)
class Cadence:
    """The distribution of the time from one release on the main line to the next."""

    gap: float  # its median, in months
    spread: float  # the standard deviation of its log
    wait: float = 1.0  # a factor on the time left until the very next release, from the signs of it

    @classmethod
    def of(cls, gaps: Sequence[float], prior: Prior) -> "Cadence":
        """From a project's gaps in months, oldest first."""
        middle, spread = pooled_gaps(gap_moments(gaps), prior)
        return cls(float(np.exp(middle)), float(spread))

    @property
    def pace(self) -> float:
        """How much shorter the curve's time scales are than usual: under 1 only on a rapid release train."""
        return min(self.gap / _FULL_PACE_MONTHS, 1.0)

    def quantile(self, shares: Floats, waited: float = 0.0) -> Floats:
        """Quantiles of a gap that has already lasted `waited` months."""
        scale = self.spread * LOGISTIC_SCALE
        odds_so_far = (waited / self.gap) ** (1 / scale)
        return self.gap * ((odds_so_far + shares) / (1 - shares)) ** scale

    def next_gap(self, shares: Floats, waited: float) -> Floats:
        """Quantiles of the gap that is under way."""
        return waited + self.wait * (self.quantile(shares, waited) - waited)

    def successors(self, known: Floats, age: float, shares: Floats) -> Floats:
        """Ages at which a release's successors ship: the `known` ones, then a gap for each column of `shares`."""
        last = known[-1] if len(known) else 0.0
        gaps = self.quantile(shares)
        gaps[:, 0] = self.next_gap(shares[:, 0], max(age - last, 0))
        return np.hstack([np.tile(known, (len(shares), 1)), last + gaps.cumsum(axis=1)])[:, :SUCCESSORS]


def months_between(start: date, end: date) -> float:
    """The time from `start` to `end` in mean months."""
    return (end - start).days / DAYS_PER_MONTH


class Succession:
    """Which releases follow which, given those known, oldest first."""

    def __init__(self, releases: Sequence[Release]) -> None:
        self._releases = list(zip(releases, main_line([release.name for release in releases]), strict=True))

    def gaps(self, since: date = date.min, until: date = date.max) -> list[float]:
        """The months between the releases on the main line, from `since` to `until`."""
        days = sorted({release.date for release, main in self._releases if main and since <= release.date <= until})
        return [months_between(start, end) for start, end in pairwise(days)]

    def following(self, release: Release) -> list[Release]:
        """The later releases to which its users can move."""
        return [
            later
            for later, main in self._releases
            if later.date > release.date and takes_over(later.name, release.name, main)
        ]

    def ages(self, release: Release) -> Floats:
        """Its age in months when each of those shipped."""
        return np.array([months_between(release.date, later.date) for later in self.following(release)])

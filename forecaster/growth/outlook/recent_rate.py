"""The candidate that trusts no curve: go on from the recent rate, falling as such series tend to.

Arrays have a row per series, and each series' time is scaled to end at 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from features.core.periods import Floats
from forecaster.growth.outlook.learned import Learned
from forecaster.growth.series import Series

#: The recent rate leans on the trend as if on so many reports, so that a quiet spell does not forecast silence.
_LEANING = 0.25
_NEWTON_STEPS = 8


@dataclass(frozen=True, eq=False)
class RecentRate:
    """Some series, padded to one length. A gap or padding has no width."""

    ends: Floats
    ages: Floats
    widths: Floats
    counts: Floats
    dispersions: Floats

    @classmethod
    def of(cls, batch: Sequence[Series]) -> Self:
        """Each series must hold a report."""
        ages, widths, counts = np.zeros((3, len(batch), max(series.periods for series in batch)))
        for row, series in enumerate(batch):
            edges, seen = series.edges / series.end, series.observed
            ages[row, : series.periods] = 1 - ((edges[:-1] + edges[1:]) / 2)[seen]
            widths[row, : series.periods], counts[row, : series.periods] = np.diff(edges)[seen], series.counts[seen]
        return cls(np.array([[series.end] for series in batch]), ages, widths, counts, _dispersions(widths, counts))

    def expected(self, edges: Floats, learned: Learned) -> Floats:
        """The expected count between neighbouring `edges`, which start at or after the end of their series."""
        slopes = self._slopes(learned)
        trend = self.widths * np.exp(slopes * self.ages)
        level = _sums(self.counts) / _sums(trend)
        recency, leaning = np.exp(-self.ages / learned.memory), _LEANING * self.dispersions
        rates = level * (_sums(recency * self.counts) + leaning) / (level * _sums(recency * trend) + leaning)
        # The rate goes on as (1 + damping·s)^(−slope/damping), and so never rises faster than a straight line.
        power = np.minimum(1 - slopes / learned.damping, 2.0)
        power = np.where(np.abs(power) < 1e-9, 1e-9, power)
        clock = np.log1p(learned.damping * np.maximum(edges / self.ends - 1, 0))
        return rates * np.diff(np.expm1(power * clock)) / (power * learned.damping)

    def _slopes(self, learned: Learned) -> Floats:
        """The likeliest slope of an exponential rate through all the counts, given its prior."""
        reports, mean_age = _sums(self.counts), _sums(self.counts * self.ages) / _sums(self.counts)
        evidence, prior = reports / (self.dispersions + learned.drift * reports), learned.slope_spread**-2
        slopes = np.full_like(reports, learned.slope)
        for _ in range(_NEWTON_STEPS):
            shares = self.widths * np.exp(slopes * self.ages)
            first, second = (_sums(shares * self.ages**order) / _sums(shares) for order in (1, 2))
            pull = evidence * (mean_age - first) - prior * (slopes - learned.slope)
            slopes += np.clip(pull / (evidence * (second - first**2) + prior), -3, 3)
        return slopes


def _dispersions(widths: Floats, counts: Floats) -> Floats:
    """The variance over the mean, from how each count differs from its two neighbours, whatever the trend."""
    room, reports = (values[:, :-2] + values[:, 1:-1] + values[:, 2:] for values in (widths, counts))
    usable = (widths[:, 2:] > 0) & (reports > 0)
    share = widths[:, 1:-1] / np.maximum(room, 1e-300)
    squares = (counts[:, 1:-1] - share * reports) ** 2 / np.maximum(reports * share * (1 - share), 1e-300)
    return np.maximum(_sums(np.where(usable, squares, 0.0)) / np.maximum(_sums(usable * 1.0), 1), 1.0)


def _sums(values: Floats) -> Floats:
    return values.sum(axis=-1, keepdims=True)

"""Rank tests and their effect sizes, and how well rankings agree. Missing values are left out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from features.core.periods import Floats


@dataclass(frozen=True)
class KruskalWallis:
    """Whether any of several samples differ. The effect is η² = (H − k + 1)/(n − k)."""

    h: float
    p_value: float
    eta_squared: float

    @property
    def effect(self) -> str:
        """The usual word for the size of η²."""
        sizes = ((0.14, "large"), (0.06, "moderate"), (0.01, "small"))
        return next((word for least, word in sizes if self.eta_squared >= least), "negligible")


@dataclass(frozen=True)
class Difference:
    """A test of two samples. Cliff's delta is the chance that a value of the first is higher, less that it is lower."""

    first: str
    second: str
    statistic: float  # Dunn's z, or the first sample's Mann-Whitney U
    p_value: float
    cliffs_delta: float


@dataclass(frozen=True)
class Agreement:
    """How alike several rankings of the same things are."""

    kendalls_w: float  # 1 if all are the same, 0 if they cancel out
    same_rank: float  # the share of places on which two rankings agree exactly: Micko's inter-rater agreement
    same_winner: bool


def kruskal_wallis(samples: Mapping[str, ArrayLike]) -> KruskalWallis | None:
    """The test, or None if there are not two samples and more values than samples."""
    groups = list(_known(samples).values())
    count = sum(map(len, groups))
    if len(groups) < 2 or count <= len(groups):
        return None
    h, p_value = (0.0, 1.0) if np.ptp(np.concatenate(groups)) == 0 else stats.kruskal(*groups)
    return KruskalWallis(float(h), float(p_value), float(h - len(groups) + 1) / (count - len(groups)))


def dunn(samples: Mapping[str, ArrayLike]) -> list[Difference]:
    """Dunn's test of every pair, two-sided, corrected for ties and by Bonferroni."""
    groups = _known(samples)
    if len(groups) < 2:
        return []
    ranks = stats.rankdata(np.concatenate(list(groups.values())))
    parts = np.split(ranks, np.cumsum([len(values) for values in groups.values()])[:-1])
    mean_rank = {name: part.mean() for name, part in zip(groups, parts, strict=True)}
    variance = ranks.var(ddof=1)  # n(n + 1)/12 less the term for ties
    pairs = list(combinations(groups, 2))
    differences = []
    for first, second in pairs:
        error = math.sqrt(variance * (1 / len(groups[first]) + 1 / len(groups[second])))
        z = float(mean_rank[first] - mean_rank[second]) / error if error else 0.0
        p_value = min(math.erfc(abs(z) / math.sqrt(2)) * len(pairs), 1.0)
        differences.append(Difference(first, second, z, p_value, _cliffs_delta(groups[first], groups[second])))
    return differences


def mann_whitney(samples: Mapping[str, ArrayLike]) -> Difference | None:
    """The two-sided test, or None unless exactly two samples have values."""
    groups = _known(samples)
    if len(groups) != 2:
        return None
    (first, ours), (second, theirs) = groups.items()
    if np.ptp(np.concatenate([ours, theirs])) == 0:
        return Difference(first, second, len(ours) * len(theirs) / 2, 1.0, 0.0)
    u, p_value = stats.mannwhitneyu(ours, theirs)
    return Difference(first, second, float(u), float(p_value), _cliffs_delta(ours, theirs))


def agreement(rankings: ArrayLike) -> Agreement:
    """The agreement of two or more rankings, a row each, with 1 for the best. Ties may share any rank."""
    given = np.asarray(rankings, dtype=float)
    ranks = stats.rankdata(given, axis=1)
    within = ranks.var(axis=1).mean()
    return Agreement(
        kendalls_w=float(ranks.mean(axis=0).var() / within) if within else math.nan,
        same_rank=float(np.mean([first == second for first, second in combinations(given, 2)])),
        same_winner=bool((given == given.min(axis=1, keepdims=True)).all(axis=0).any()),
    )


def _cliffs_delta(first: Floats, second: Floats) -> float:
    ordered = np.sort(second)
    higher, lower = np.searchsorted(ordered, first), len(ordered) - np.searchsorted(ordered, first, side="right")
    return float((higher - lower).mean() / len(ordered))


def _known(samples: Mapping[str, ArrayLike]) -> dict[str, Floats]:
    arrays = {name: np.asarray(values, dtype=float) for name, values in samples.items()}
    return {name: values[np.isfinite(values)] for name, values in arrays.items() if np.isfinite(values).any()}

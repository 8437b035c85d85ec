"""Counts of defects in consecutive periods, checked once for everything that uses them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from features.core.errors import DeclinedError, InputError
from features.core.periods import Floats

_LARGEST_COUNT = 1e12


@dataclass(frozen=True, eq=False)
class Series:
    """Periods from time zero, and the count in each; NaN is a gap."""

    edges: Floats
    counts: Floats

    @classmethod
    def of(cls, period_ends: ArrayLike, counts: ArrayLike) -> "Series":
        """A series from a user's arrays, which must hold two observed periods and one defect."""
        ends, values = _numbers(period_ends, "period ends"), _numbers(counts, "counts")
        if len(ends) != len(values):
            raise InputError(f"There are {len(ends)} period ends but {len(values)} counts. Give one count per period.")
        edges = np.concatenate([[0.0], ends])
        if len(wrong := np.flatnonzero(~(np.isfinite(ends) & (ends > edges[:-1])))):
            raise InputError(
                f"Period {wrong[0] + 1} ends at {ends[wrong[0]]:g}. Period ends are times since the start, "
                "so they must be above zero and rise."
            )
        if len(wrong := np.flatnonzero((values < 0) | (values > _LARGEST_COUNT))):
            raise InputError(
                f"Period {wrong[0] + 1} has the count {values[wrong[0]]:g}. "
                f"Counts run from 0 to {_LARGEST_COUNT:g}; mark a missing one as NaN."
            )
        series = cls(edges, values)
        if problem := series.problem:
            raise DeclinedError(problem)
        return series

    @cached_property
    def observed(self) -> NDArray[np.bool_]:
        """Which periods are not gaps."""
        return ~np.isnan(self.counts)

    @cached_property
    def periods(self) -> int:
        """The number of observed periods."""
        return int(self.observed.sum())

    @cached_property
    def defects(self) -> float:
        """The sum of the observed counts."""
        return float(self.counts[self.observed].sum())

    @cached_property
    def log_factorials(self) -> float:
        """The constant term of a Poisson log-likelihood."""
        return sum(map(math.lgamma, (self.counts[self.counts > 0] + 1).tolist()))

    @property
    def end(self) -> float:
        """When the last period ends."""
        return float(self.edges[-1])

    @property
    def problem(self) -> str | None:
        """Why no curve can be fitted, if none can."""
        if self.periods < 2:
            return (
                f"The series has {'only one' if self.periods else 'no'} observed period, and a curve needs at least "
                "two. Use shorter periods, or wait for more data."
            )
        if not self.defects:
            return (
                f"There are no defects to fit: all {self.periods} counts are zero. "
                "Check the data and the filters, or wait for reports."
            )
        return None

    def head(self, periods: int) -> "Series":
        """The series up to the end of this many observed periods."""
        length = int(np.flatnonzero(self.observed)[periods - 1]) + 1
        return Series(self.edges[: length + 1], self.counts[:length])

    def merged(self, kept: NDArray[np.intp]) -> "Series":
        """The series with only the edges at these places, of which the first is 0. A gap makes its period a gap."""
        return Series(self.edges[kept], np.add.reduceat(self.counts[: kept[-1]], kept[:-1]))


def _numbers(values: ArrayLike, what: str) -> Floats:
    try:
        given = np.asarray(values)
        if given.ndim == 1 and given.dtype.kind not in "mMc":
            return given.astype(float)
    except (TypeError, ValueError):
        pass
    raise InputError(f"The {what} must be a flat list of numbers.")

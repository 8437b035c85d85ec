"""The Laplace test and the running average: is the rate of reports falling, steady or rising?"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from features.core.periods import Floats
from forecaster.growth.series import Series

_CRITICAL = 1.96  # two-sided, at 5%


@dataclass(frozen=True)
class Trend:
    """The result of `laplace_test`.

    Attributes
    ----------
    statistic : float
        The Laplace factor, which is standard normal at a constant rate and negative where the rate falls.
    """

    statistic: float

    @classmethod
    def of(cls, series: Series) -> "Trend":
        """Compare the reports' mean time with that of the observed time.

        Parameters
        ----------
        series : Series
            Its periods may be unequal and have gaps. Failure times are used where they are known.

        Returns
        -------
        Trend
        """
        series = series.timed or series
        edges, seen = series.edges / series.end, series.observed
        middles, widths = ((edges[:-1] + edges[1:]) / 2)[seen], np.diff(edges)[seen]
        exact = (series.counts - series.loose)[seen]
        offsets = middles - np.average(middles, weights=widths)
        # Where a period hides no failure's time, the spread within it counts too.
        within = widths**2 / 12 * (series.loose[seen] == 0) * exact.any()
        spread = math.sqrt(series.defects * np.average(offsets**2 + within, weights=widths))
        return cls(float((series.counts[seen] @ offsets + exact @ widths / 2) / spread))

    @property
    def p_value(self) -> float:
        """The two-sided chance of so strong a trend at a constant rate."""
        return math.erfc(abs(self.statistic) / math.sqrt(2))

    @property
    def verdict(self) -> str:
        """`growth`, `no trend` or `decay`, of reliability, at the 5% level."""
        if abs(self.statistic) < _CRITICAL:
            return "no trend"
        return "growth" if self.statistic < 0 else "decay"


def laplace_test(period_ends: ArrayLike, counts: ArrayLike) -> Trend:
    """Test whether the rate of reports falls or rises. It assumes Poisson counts.

    Parameters
    ----------
    period_ends, counts : array-like
        As for `fit`. NaN counts are gaps.

    Returns
    -------
    Trend

    Examples
    --------
    >>> laplace_test([1, 2, 3, 4], [20, 12, 7, 3]).verdict
    'growth'
    """
    return Trend.of(Series.of(period_ends, counts))


@dataclass(frozen=True, eq=False)
class RunningAverage:
    """The mean of everything up to each moment.

    Attributes
    ----------
    measure : str
        `reports per period`, which falls as reliability grows, or for failure times `time between failures`, which
        rises.
    times, values : numpy.ndarray
        The end of each observed period, or the time of each failure, and the mean until then.
    """

    measure: str
    times: Floats
    values: Floats


def running_average(series: Series, step: float) -> RunningAverage:
    """The running arithmetic average, with counts scaled to periods of length `step`."""
    timed = series.timed
    if timed and not timed.loose.any():
        failed = timed.counts > 0
        times = timed.edges[1:][failed]
        return RunningAverage("time between failures", times, times / timed.counts.cumsum()[failed])
    seen = series.observed
    means = series.counts[seen].cumsum() / np.diff(series.edges)[seen].cumsum() * step
    return RunningAverage("reports per period", series.edges[1:][seen], means)

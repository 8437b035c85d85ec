"""A curve fitted to a series, and how far it can be trusted."""

import math
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from features.core.periods import Floats
from forecaster.growth.curve import AROUND, Curve
from forecaster.growth.curves import CURVES
from forecaster.growth.series import Series
from forecaster.growth.trend import Trend

LEAST_DEFECTS = 10
#: A total is taken for unbounded once the data hold less than this share of it.
LEAST_SHARE_SEEN = 1e-3
#: What the search for a change point adds to the AIC of Poisson counts: enough that noise seldom wins it first place.
SEARCH_CHARGE = 6.0
#: A change point adds three parameters to the usual three, for which AIC asks this much.
_CHANGE_COST = 6.0
_ALL_TIME = np.array([0.0, np.inf])


class Status(StrEnum):
    """Whether a fit is sound, or else the first reason why not.

    Attributes
    ----------
    OK
        The fit is sound, and may be ranked.
    TOO_FEW_DEFECTS
        There are under ten.
    TOO_FEW_PERIODS
        The curve has a parameter for every period.
    NO_GROWTH
        The fitted rate is not clearly falling. The fit may still join a forecast, since the rate may go on.
    UNBOUNDED
        The rate falls, but the data put no bound on the total.
    NOT_CONVERGED
        The search did not settle.
    """

    OK = "ok"
    TOO_FEW_DEFECTS = "too few defects"
    TOO_FEW_PERIODS = "too few periods"
    NO_GROWTH = "no growth yet"
    UNBOUNDED = "no finite total"
    NOT_CONVERGED = "no convergence"


@dataclass(frozen=True, eq=False)
class Fit:
    """The result of `fit`. Its parameters are always finite and valid, even where its `status` is not `ok`.

    Attributes
    ----------
    model : str
        The curve's name.
    estimator : str
        `likelihood` or `least-squares`.
    parameters : dict of str to float
        The scale `a` and the shape, in the unit of time of the data. See also `published`.
    converged : bool
        Whether the search settled.
    """

    model: str
    estimator: str
    parameters: dict[str, float]
    converged: bool
    series: Series = field(repr=False)
    #: The change point, if it was given and not estimated.
    given_change_point: float | None = field(repr=False)
    #: The optimum in the curve's search space, and the scale that goes with it when the series ends at time 1.
    point: Floats = field(repr=False)
    scale: float = field(repr=False)

    @property
    def curve(self) -> Curve:
        """The curve's formula, aliases and ranges."""
        return CURVES[self.model]

    @property
    def published(self) -> dict[str, float]:
        """The `parameters`, but N and phi for Jelinski-Moranda, and D and k for the geometric model."""
        if self.curve.published is None:
            return self.parameters
        with np.errstate(all="ignore"):
            values = self.curve.published(*np.array(list(self.parameters.values())))
        return {name: float(value) for name, value in values.items()}

    @property
    def parameter_count(self) -> int:
        """How many parameters were estimated."""
        return len(self.parameters) - (self.given_change_point is not None)

    def expected(self, edges: ArrayLike) -> Floats:
        """The expected count in each of some periods.

        Parameters
        ----------
        edges : array-like
            Rising times, of which each pair of neighbours bounds a period. The last may be infinite.

        Returns
        -------
        numpy.ndarray
            One count fewer than there are edges.
        """
        return self._counts(np.asarray(edges, dtype=float) / self.series.end, np.array(self.scale), self.shape)

    def rates(self, times: ArrayLike) -> Floats:
        """The expected reports per unit of time at some moments.

        Parameters
        ----------
        times : array-like
            Times above zero.

        Returns
        -------
        numpy.ndarray
        """
        windows = np.multiply.outer(times, AROUND)
        return self.expected(windows)[..., 0] / np.diff(windows)[..., 0]

    def _counts(self, edges: Floats, scales: Floats, shape: tuple[Floats, ...]) -> Floats:
        """`expected` for any parameters, where the series ends at time 1."""
        return self.curve.counts(edges, scales, *shape)

    @cached_property
    def fitted(self) -> Floats:
        """The expected count in each period of the series, gaps too."""
        return self.expected(self.series.edges)

    @property
    def origin(self) -> float:
        """Where the fitted cumulative count starts: above zero only for Gompertz and logistic by least squares."""
        if self.curve.origin is None or self.estimator == "likelihood":
            return 0.0
        return self.scale * self.curve.origin(*self.shape).item()

    @cached_property
    def log_likelihood(self) -> float:
        """The Poisson log-likelihood of the counts, with the log-factorial term, whichever the estimator.

        Where failure times are known it is their exact log-likelihood, which depends on the unit of time.
        """
        timed = self.series.timed
        if timed is None:
            return poisson_log_likelihood(self.series, self.fitted)
        rates = self.rates(timed.edges[1:])
        return poisson_log_likelihood(timed, self.expected(timed.edges)) + float(
            np.sum(timed.exact * np.log(np.fmax(rates, 1e-300)))
        )

    @property
    def aic(self) -> float:
        """Akaike's criterion: twice the number of parameters, less twice the log-likelihood."""
        return 2 * self.parameter_count - 2 * self.log_likelihood

    @property
    def charge(self) -> float:
        """What is added to the AIC for ranking, where a change point was searched for; else zero.

        The best of many change points gains more from noise than AIC allows for, and more still where counts scatter.
        """
        if "tau" not in self.parameters or self.given_change_point is not None:
            return 0.0
        return max(self.dispersion, 1.0) * (SEARCH_CHARGE + _CHANGE_COST) - _CHANGE_COST

    @property
    def bic(self) -> float:
        """BIC, with the number of observed periods as the sample size, or of times if they are known."""
        return math.log((self.series.timed or self.series).periods) * self.parameter_count - 2 * self.log_likelihood

    @property
    def dispersion(self) -> float:
        """Pearson's estimate of the counts' variance over their mean. It is near 1 for Poisson counts."""
        return self.scatter[0]

    @cached_property
    def scatter(self) -> tuple[float, int]:
        """The dispersion, and its degrees of freedom."""
        counts, means = self.series.counts[self.series.observed], self.fitted[self.series.observed]
        means[0] += self.origin
        return pearson(counts, means, self.parameter_count)

    @cached_property
    def total_is_finite(self) -> bool:
        """False where the data put no bound on the total, and for the curves that never level off."""
        if self.curve.endless or self.curve.on_open_end(self.point):
            return False
        if self._gain_over_constant_rate < 1e-3 and self._trend.statistic > -1e-6:
            return False
        return bool(self.fitted[self.series.observed].sum() > LEAST_SHARE_SEEN * self.expected(_ALL_TIME)[0])

    @cached_property
    def status(self) -> Status:
        """Whether the fit is sound, or else why not."""
        if self.series.defects < LEAST_DEFECTS:
            return Status.TOO_FEW_DEFECTS
        if self.series.periods <= self.parameter_count:
            return Status.TOO_FEW_PERIODS
        if not self._shows_growth:
            return Status.NO_GROWTH
        if not (self.total_is_finite or self.curve.endless):
            return Status.UNBOUNDED
        return Status.OK if self.converged else Status.NOT_CONVERGED

    @property
    def remaining(self) -> float | None:
        """The defects expected after the last period; None unless the fit is sound and its total finite."""
        if self.status is not Status.OK or not self.total_is_finite:
            return None
        return float(self.expected([self.series.end, np.inf])[0])

    @property
    def total(self) -> float | None:
        """The defects seen, those expected in the gaps, and those that remain; None where `remaining` is."""
        if (remaining := self.remaining) is None:
            return None
        return self.series.defects + float(self.fitted[~self.series.observed].sum()) + remaining

    @cached_property
    def shape(self) -> tuple[Floats, ...]:
        """The shape parameters that go with `scale`."""
        with np.errstate(all="ignore"):
            return self.curve.shape_at(self.point)

    @cached_property
    def _trend(self) -> Trend:
        return Trend.of(self.series)

    @cached_property
    def _gain_over_constant_rate(self) -> float:
        widths = np.diff(self.series.edges)
        constant = widths / widths[self.series.observed].sum() * self.series.defects
        return poisson_log_likelihood(self.series, self.fitted) - poisson_log_likelihood(self.series, constant)

    @property
    def _shows_growth(self) -> bool:
        """Whether the fitted rate is falling at the end, and the counts bear that out."""
        # Both lie after the end, where the rate of a stepwise model jumps.
        before, after = self.expected(self.series.end * np.array([1.0, 1.001, 1.002]))
        if after > before * (1 - 1e-7):
            return False
        if self._trend.verdict == "growth":
            return True
        # A rate that rose and then fell shows no trend overall. Its curve must beat a constant rate (by about what a
        # likelihood-ratio test asks), and the reports must thin out after its peak.
        dispersion, edges = max(self.dispersion, 1.0), self.series.edges
        peak = int(np.argmax(self.fitted / np.diff(edges)))
        since_peak = Series(edges[peak:] - edges[peak], self.series.counts[peak:])
        if since_peak.problem or self._gain_over_constant_rate / dispersion <= self.parameter_count:
            return False
        return Trend(Trend.of(since_peak).statistic / math.sqrt(dispersion)).verdict == "growth"


def poisson_log_likelihood(series: Series, expected: Floats) -> float:
    """The log-likelihood of the failures whose times are not known, and of there being no others."""
    counts, means = series.loose[series.observed], expected[series.observed]
    return float(counts @ np.log(np.maximum(means, 1e-300)) - means.sum() - series.log_factorials)


def pearson(counts: Floats, means: Floats, parameter_count: int) -> tuple[float, int]:
    """The counts' variance over their mean, and its degrees of freedom.

    Neighbouring periods are pooled until they expect a report or so, since one report in a period that expects almost
    none would swamp the estimate.
    """
    pools = np.floor(np.cumsum(np.minimum(means, 1.0)) - 1e-9).astype(int).clip(min=0)
    pools = np.minimum(pools, max(pools[-1] - (means[pools == pools[-1]].sum() < 0.5), 0))
    seen, expected = np.bincount(pools, counts), np.bincount(pools, means)
    freedom = int((expected > 0).sum()) - parameter_count
    if freedom < 1:
        return 1.0, 0
    return float(((seen - expected) ** 2 / np.maximum(expected, 0.5)).sum() / freedom), freedom

"""Fit a growth curve to one series, or to many at once."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from features.core.errors import InputError
from forecaster.growth.curve import Curve
from forecaster.growth.curves import get_curve
from forecaster.growth.descent import Optima
from forecaster.growth.estimators import Estimator, Likelihood, get_estimator
from forecaster.growth.fitted import Fit
from forecaster.growth.search import search, search_exact
from forecaster.growth.series import Series
from forecaster.growth.stepwise import StepwiseFit

#: Periods in one batch, over all its series: enough to hide NumPy's overhead, and few enough to stay in the cache.
_BATCH_PERIODS = 4000


def fit(
    period_ends: ArrayLike,
    counts: ArrayLike,
    model: str = "exponential",
    estimator: str = "likelihood",
    *,
    change_point: float | None = None,
    exact: ArrayLike | None = None,
) -> Fit:
    """Fit a growth curve to the counts of consecutive periods, the first of which starts at time zero.

    Parameters
    ----------
    period_ends : array-like
        When each period ends, in any unit. Periods may be unequal.
    counts : array-like
        The failures in each period. NaN is a gap.
    model : str
        A curve's name or alias.
    estimator : {"likelihood", "least-squares"}
        The Poisson likelihood of the counts, or least squares on the cumulative counts.
    change_point : float, optional
        For the change-point curve, which otherwise estimates it.
    exact : array-like, optional
        How many of each period's `counts` came at its very end, as in Rsrat's `indicator`. The likelihood then uses
        those times.

    Returns
    -------
    Fit
        Its `status` says whether it is sound.

    Raises
    ------
    DeclinedError
        If there is no defect, or only one observed period.

    Examples
    --------
    >>> result = fit([1, 2, 3, 4], [32, 16, 8, 4])
    >>> round(result.total), round(result.parameters["b"], 3), result.status.value
    (64, 0.693, 'ok')
    """
    return fit_series([Series.of(period_ends, counts, exact)], model, estimator, change_point)[0]


def fit_times(
    times: ArrayLike, model: str = "exponential", *, until: float | None = None, change_point: float | None = None
) -> Fit:
    """Fit a growth curve to failure times, by their exact likelihood.

    Parameters
    ----------
    times : array-like
        Each failure's time since the start, in order. Ties are allowed.
    model : str
        A curve's name or alias.
    until : float, optional
        When observation ended; by default with the last failure.
    change_point : float, optional
        As for `fit`.

    Returns
    -------
    Fit
        Its `status` says whether it is sound.

    Examples
    --------
    >>> between = [1 / (0.01 * left) for left in range(30, 10, -1)]
    >>> round(fit_times(np.cumsum(between), "jelinski-moranda").published["N"])
    30
    """
    return fit_series([Series.of_times(times, until)], model, "likelihood", change_point)[0]


def fit_many(
    series: Iterable[tuple[ArrayLike, ArrayLike]],
    model: str = "exponential",
    estimator: str = "likelihood",
    *,
    change_point: float | None = None,
) -> list[Fit]:
    """`fit` for many series at once. Short series are fitted many times faster together.

    Parameters
    ----------
    series : iterable of (array-like, array-like)
        The period ends and the counts of each.
    model, estimator, change_point
        As for `fit`.

    Returns
    -------
    list of Fit
        In the order of `series`.

    Examples
    --------
    >>> fits = fit_many([([1, 2, 3], [16, 8, 4]), ([1, 2, 4], [54, 18, 8])])
    >>> [round(each.total) for each in fits]
    [32, 81]
    """
    return fit_series([Series.of(*pair) for pair in series], model, estimator, change_point)


def fit_series(series: Sequence[Series], model: str, estimator: str, change_point: float | None = None) -> list[Fit]:
    """`fit_many` for series that are already checked."""
    curve, kind = get_curve(model), get_estimator(estimator)
    if change_point is not None:
        _check_change_point(curve, series, change_point)
    fits: dict[int, Fit] = {}
    with np.errstate(all="ignore"):
        for places in _batches(series):
            batch = [series[place] for place in places]
            fits.update(zip(places, _fit_batch(batch, curve, kind, change_point), strict=True))
    return [fits[place] for place in range(len(series))]


def _fit_batch(batch: list[Series], curve: Curve, kind: type[Estimator], change_point: float | None) -> list[Fit]:
    if kind is Likelihood and any(series.timed for series in batch):
        optima, problem = search_exact(curve, batch, change_point)
    else:
        problem = kind(curve, batch)
        optima = search(problem, batch, change_point)
    fits = fits_at(optima, problem, batch, change_point)
    return [StepwiseFit.near(each) for each in fits] if curve.restart and kind is Likelihood else fits


def fits_at(optima: Optima, estimator: Estimator, batch: Sequence[Series], change_point: float | None) -> list[Fit]:
    """The fits at the optima of a batch, with parameters in each series' own unit of time."""
    curve = estimator.curve
    scales = estimator.scales(optima.points)
    vectors = curve.parameters_at(optima.points, scales, np.array([[series.end] for series in batch]))
    if change_point is not None:
        vectors[:, -1] = change_point
    return [
        Fit(curve.name, estimator.name, curve.clip(vector), bool(converged), series, change_point, point, float(scale))
        for series, vector, converged, point, scale in zip(
            batch, vectors, optima.converged, optima.points, scales[:, 0], strict=True
        )
    ]


def _check_change_point(curve: Curve, batch: Sequence[Series], change_point: float) -> None:
    if "tau" not in curve.ranges:
        raise InputError(f"The {curve.name} model has no change point. Use the change-point model.")
    for series in batch:
        if not 0 < change_point < series.end:
            raise InputError(
                f"The change point {change_point:g} is outside the data. Give a time between 0 and {series.end:g}."
            )


def _batches(series: Sequence[Series]) -> Iterator[list[int]]:
    """The places of series of like length, so that little padding is needed."""
    places: list[int] = []
    lengths = [len((each.timed or each).counts) for each in series]
    for place in sorted(range(len(series)), key=lengths.__getitem__):
        if places and (len(places) + 1) * lengths[place] > _BATCH_PERIODS:
            yield places
            places = []
        places.append(place)
    if places:
        yield places

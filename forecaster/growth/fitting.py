"""Fit a growth curve to one series, or to many at once."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from features.core.errors import InputError
from forecaster.growth.curve import Curve
from forecaster.growth.curves import get_curve
from forecaster.growth.descent import Optima
from forecaster.growth.estimators import Estimator, get_estimator
from forecaster.growth.fitted import Fit
from forecaster.growth.search import search
from forecaster.growth.series import Series

#: Periods in one batch, over all its series: enough to hide NumPy's overhead, and few enough to stay in the cache.
_BATCH_PERIODS = 4000


def fit(
    period_ends: ArrayLike,
    counts: ArrayLike,
    model: str = "exponential",
    estimator: str = "likelihood",
    *,
    change_point: float | None = None,
) -> Fit:
    """Fit a growth model to the counts of consecutive periods, the first of which starts at time zero.

    Periods may be unequal, and a NaN count is a gap. `estimator` is `likelihood` or `least-squares`. The change-point
    model estimates its change point unless one is given. A series with no defect, or with fewer than two observed
    periods, raises `DeclinedError`; any other gives a fit, whose `status` says whether it is sound.
    """
    return fit_many([(period_ends, counts)], model, estimator, change_point=change_point)[0]


def fit_many(
    series: Iterable[tuple[ArrayLike, ArrayLike]],
    model: str = "exponential",
    estimator: str = "likelihood",
    *,
    change_point: float | None = None,
) -> list[Fit]:
    """`fit` for each pair of period ends and counts. Short series are fitted many times faster together."""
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
            problem = kind(curve, batch)
            optima = search(problem, batch, change_point)
            fits.update(zip(places, fits_at(optima, problem, batch, change_point), strict=True))
    return [fits[place] for place in range(len(series))]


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
    for place in sorted(range(len(series)), key=lambda place: len(series[place].counts)):
        if places and (len(places) + 1) * len(series[place].counts) > _BATCH_PERIODS:
            yield places
            places = []
        places.append(place)
    if places:
        yield places

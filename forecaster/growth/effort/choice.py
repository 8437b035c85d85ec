"""Fit the covariate models, each with every choice of covariates, and rank them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from features.core.errors import InputError
from features.core.periods import Floats
from features.core.progress import progress
from forecaster.growth.curves import CURVES
from forecaster.growth.descent import Optima
from forecaster.growth.effort.effort_fit import Design, EffortFit
from forecaster.growth.effort.hazards import HAZARDS, hazard_names
from forecaster.growth.estimators import Likelihood, Rows
from forecaster.growth.fitted import Status
from forecaster.growth.search import best_descent
from forecaster.growth.series import Series, numbers

#: With more covariates than this, they are added one at a time, and not tried in every combination.
_MOST_COMBINED = 5
_FURTHEST = 40.0


def fit_effort(
    counts: ArrayLike,
    covariates: Mapping[str, ArrayLike],
    hazards: str | Iterable[str] | None = None,
    *,
    choose: bool = True,
) -> list[EffortFit]:
    """Fit models in which the test effort of a period sets the chance that it finds each remaining defect.

    Parameters
    ----------
    counts : array-like
        The failures in each period. NaN is a gap.
    covariates : mapping of str to array-like, or DataFrame
        Measures of effort, each with a value for every period.
    hazards : str or iterable of str, optional
        By default all of `geometric` (or `cloglog`), `negative-binomial`, `discrete-weibull-2`, `discrete-weibull-3`,
        `s-distribution`, `truncated-logistic`, `ifr-salvia-bollinger`, `ifr-generalized`, `logit` and `probit`.
    choose : bool
        Try every choice among the covariates, none included; of more than five, add the best while AIC falls. If
        false, use them all.

    Returns
    -------
    list of EffortFit
        The sound fits by AIC, and then the others.

    Examples
    --------
    >>> hours, rain = [1, 3, 1, 3, 1, 3], [2, 2, 0, 1, 3, 0]
    >>> fit_effort([100, 360, 54, 194, 29, 105], {"hours": hours, "rain": rain}, "geometric")[0].covariates
    ('hours',)
    """
    values = numbers(counts, "counts")
    series = Series.of(np.arange(1, len(values) + 1), values)
    columns = {str(name): numbers(column, f"values of {name}") for name, column in covariates.items()}
    if not columns:
        raise InputError("There are no covariates. Give a column of effort beside the counts.")
    for name, column in columns.items():
        if problem := unusable(column, len(values)):
            raise InputError(f"The covariate {name} {problem}. Mend it, or leave it out.")
    design, names, fits = Design(series, tuple(columns), np.array(list(columns.values()))), hazard_names(hazards), []
    with np.errstate(all="ignore"), progress("Fitting covariate models", len(names)) as advance:
        for name in names:
            fits += _choices(design, name) if choose else _fit(design, name, np.ones((1, len(columns)), dtype=bool))
            advance(1)
    return sorted(fits, key=lambda fit: (fit.status is not Status.OK, round(fit.aic, 3)))


def unusable(column: Floats, periods: int) -> str | None:
    """Why a column cannot be a covariate, if it cannot."""
    if len(column) != periods:
        return f"has {len(column)} values for {periods} periods"
    if len(wrong := np.flatnonzero(~(np.abs(column) < 1e100))):
        return f"has no usable value in period {wrong[0] + 1}"
    return None if np.ptp(column) > 1e-100 else "is the same in every period"


def refit(
    design: Design, hazard: str, batch: Sequence[Series], used: NDArray[np.bool_], starts: Floats, **limits: Any
) -> tuple[Optima, Floats]:
    """The optimum and the scale for each series of a batch, with the covariates in its row of `used`."""
    estimator = _EffortLikelihood(design, hazard, batch)
    free = np.hstack([np.ones((len(used), len(HAZARDS[hazard].parameters))), used])[:, None]
    optima = best_descent(estimator, starts, -_FURTHEST * free, _FURTHEST * free, **limits)
    return optima, estimator.scales(optima.points)


def _choices(design: Design, hazard: str) -> list[EffortFit]:
    count = len(design.names)
    if count <= _MOST_COMBINED:
        return _fit(design, hazard, np.array(list(product([False, True], repeat=count))))
    fits = _fit(design, hazard, np.zeros((1, count), dtype=bool))
    best = fits[0]
    while not (used := np.isin(design.names, best.covariates)).all():
        larger = _fit(design, hazard, (used | np.eye(count, dtype=bool))[~used])
        fits += larger
        if (rival := min(larger, key=lambda fit: fit.aic)).aic >= best.aic:
            break
        best = rival
    return fits


def _fit(design: Design, hazard: str, used: NDArray[np.bool_]) -> list[EffortFit]:
    own = np.array(HAZARDS[hazard].starts)
    starts = np.tile(np.pad(own, [(0, 0), (0, len(design.names))]), (len(used), 1, 1))
    optima, scales = refit(design, hazard, [design.series] * len(used), used, starts)
    return [
        EffortFit(hazard, tuple(np.compress(row, design.names).tolist()), bool(converged), design, point, float(scale))
        for row, converged, point, scale in zip(used, optima.converged, optima.points, scales[:, 0], strict=True)
    ]


class _EffortLikelihood(Likelihood):
    """The Poisson likelihood, with a covariate model's shares in place of a curve's."""

    def __init__(self, design: Design, hazard: str, batch: Sequence[Series]) -> None:
        super().__init__(CURVES["exponential"], batch)
        self.design, self.hazard = design, hazard

    def steps(self, rows: Rows, points: Floats) -> tuple[Floats, tuple[Floats, ...]]:
        return self.design.shares(self.hazard, points, self.design.values), ()

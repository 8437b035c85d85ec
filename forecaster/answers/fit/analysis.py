"""What a series of reports says: its trend, the growth models ranked, a forecast, and reliability."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from features.core.errors import DeclinedError, InputError
from features.core.periods import Floats
from forecaster.answers.fit.observations import Observations
from forecaster.core.result import Estimate, Result, plain
from forecaster.growth import reliability
from forecaster.growth.curves import model_names
from forecaster.growth.ensemble import Ensemble, akaike_weights
from forecaster.growth.fitted import Fit, Status
from forecaster.growth.fitting import fit_series
from forecaster.growth.intervals import Bootstrap
from forecaster.growth.measures import fit_measures, hold_out_measures
from forecaster.growth.trend import Trend
from forecaster.timeline.timeline import MOST_PERIODS

_USUAL_HORIZON = 12
#: With less of the evidence than this behind the sound fits, none of them speaks for the series.
_LEAST_SOUND_WEIGHT = 0.25
_RELIABILITY_TIMES = (5, 10, 15, 20, 25)


@dataclass(frozen=True)
class RankedFit:
    """One model's row. Only a sound fit has a rank and intervals."""

    fit: Fit
    rank: int | None
    weight: float
    measures: dict[str, float]
    intervals: dict[str, tuple[float, float]]

    @property
    def parameters(self) -> dict[str, float | None]:
        """The parameters, without a scale that is only where the search stopped."""
        fit = self.fit
        bounded = not fit.curve.on_open_end(fit.point) if fit.curve.endless else fit.total_is_finite
        return {**fit.parameters, "a": fit.parameters["a"] if bounded else None}

    def summary(self) -> dict[str, Any]:
        """The row's plain columns."""
        fit = self.fit
        return {
            "model": fit.model,
            "rank": self.rank,
            "status": fit.status.value,
            "weight": self.weight,
            **self.measures,
            "total_is_finite": fit.total_is_finite,
            "total": fit.total,
            "remaining": fit.remaining,
        }


@dataclass(frozen=True)
class Outlook:
    """The coming periods, by the weighted mean of the models."""

    edges: Floats
    periods: list[Estimate]
    total: Estimate


@dataclass(frozen=True)
class Reliability:
    """What the best model says of the time after the data, with intervals that allow for its rivals."""

    remaining: Estimate | None  # None if the best curve never levels off
    mission: float  # in days if the series has dates, and else in its own unit of time
    chance_of_no_report: Estimate
    threshold: float  # reports per period
    periods_to_threshold: Estimate


@dataclass(frozen=True, repr=False)
class Analysis(Result):
    """The result of `analyse`."""

    observations: Observations
    estimator: str
    level: float
    trend: Trend
    fits: list[RankedFit]  # the sound ones by AIC, then the others
    best: Fit | None  # None if no fit is sound, or if the unsound ones fit far better
    outlook: Outlook | None  # None if there is too little to fit
    reliability: Reliability | None  # None where `best` is

    def __repr__(self) -> str:
        return f"<Analysis of {self.observations.name}: best model {self.best.model if self.best else 'none'}>"

    @property
    def weibull(self) -> dict[str, Any] | None:
        """The scale and shape of a sound Weibull fit, and Rahmani's R(t) after some numbers of periods."""
        fit = next((row.fit for row in self.fits if row.fit.model == "weibull" and row.rank), None)
        if fit is None:
            return None
        scale, shape = reliability.weibull_scale_and_shape(fit)
        values = reliability.weibull_reliability(np.array(_RELIABILITY_TIMES) * self.observations.step, scale, shape)
        return {"scale": scale, "shape": shape, "reliability": dict(zip(_RELIABILITY_TIMES, values, strict=True))}

    def to_frame(self) -> pd.DataFrame:
        """A row per model, with its measures and a column for each parameter and each end of its interval."""
        rows = []
        for row in self.fits:
            values: dict[str, float | None] = {}
            for name, value in row.parameters.items():
                low, high = row.intervals.get(name, (None, None))
                values |= {name: value, f"{name}_low": low, f"{name}_high": high}
            rows.append(row.summary() | values)
        return pd.DataFrame(rows).astype({"rank": "Int64", "total": float, "remaining": float})

    def to_dict(self) -> dict[str, Any]:
        data, series = self.observations, self.observations.series
        return plain(
            {
                "series": data.name,
                "by": data.by,
                "estimator": self.estimator,
                "level": self.level,
                "defects": series.defects,
                "trend": {
                    "statistic": self.trend.statistic,
                    "p_value": self.trend.p_value,
                    "verdict": self.trend.verdict,
                },
                "best": self.best.model if self.best else None,
                "fits": [
                    row.summary()
                    | {
                        "parameters": row.parameters,
                        "intervals": {name: {"low": low, "high": high} for name, (low, high) in row.intervals.items()},
                    }
                    for row in self.fits
                ],
                "forecast": self.outlook
                and {
                    "periods": self._periods(self.outlook.edges, (each._asdict() for each in self.outlook.periods)),
                    "total": self.outlook.total,
                },
                "reliability": self.reliability and vars(self.reliability),
                "weibull": self.weibull,
                "observed": self._periods(series.edges, ({"count": count} for count in series.counts)),
                "notes": data.notes,
            }
        )

    def _periods(self, edges: Floats, values: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
        moments = self.observations.moments(edges)
        return [
            {"start": start, "end": end, **value}
            for start, end, value in zip(moments[:-1], moments[1:], values, strict=True)
        ]


def analyse(
    observations: Observations,
    models: str | Iterable[str] | None = None,
    estimator: str = "likelihood",
    *,
    horizon: int | None = None,
    level: float = 0.9,
    change_point: float | date | str | None = None,
    mission: float | None = None,
    threshold: float = 1.0,
    seed: int = 0,
) -> Analysis:
    """Fit growth models, by default all of them, to one series.

    `horizon` is the number of periods to forecast. `mission` is the time that should pass without a report: in days if
    the series has dates, and by default 7; else in its own unit of time, and by default one period. `threshold` is a
    rate in reports per period. `change_point` is a time or a date; without one, that model estimates its own.
    """
    series, names = observations.series, model_names(models)
    horizon = min(_USUAL_HORIZON, series.periods) if horizon is None else horizon
    if series.problem:
        raise DeclinedError(f"Cannot fit {observations.name}. {series.problem}")
    _check(horizon, level, mission, threshold, seed)
    if change_point is not None and "change-point" not in names:
        raise InputError("A change point needs the change-point model. Add it to the models, or drop the change point.")
    tau = None if change_point is None else observations.time_of(change_point)

    fits = [fit_series([series], name, estimator, tau if name == "change-point" else None)[0] for name in names]
    # Curves that reach the same optimum differ by rounding alone, and then the earlier one should come first.
    fits.sort(key=lambda fit: (fit.status is not Status.OK, round(fit.aic, 3)))
    weights = akaike_weights(fits).tolist()
    rows, members = [], {}
    for place, (fit, weight) in enumerate(zip(fits, weights, strict=True)):
        sound = fit.status is Status.OK
        if sound or weight:
            members[place] = Bootstrap.of(fit, seed)
        intervals = members[place].parameter_intervals(level) if sound else {}
        measures = fit_measures(fit) | hold_out_measures([fit])[0]
        rows.append(RankedFit(fit, place + 1 if sound else None, weight, measures, intervals))

    weighted = [place for place in members if weights[place]]
    ensemble = Ensemble([members[place] for place in weighted], [weights[place] for place in weighted])
    best = fits[0] if sum(row.weight for row in rows if row.rank) >= _LEAST_SOUND_WEIGHT else None
    edges = series.end + observations.step * np.arange(horizon + 1)
    return Analysis(
        observations=observations,
        estimator=fits[0].estimator,
        level=level,
        trend=Trend.of(series),
        fits=rows,
        best=best,
        outlook=_outlook(ensemble, edges, level) if weighted else None,
        reliability=_reliability(observations, best, ensemble, level, mission, threshold) if best else None,
    )


def _check(horizon: int, level: float, mission: float | None, threshold: float, seed: int) -> None:
    if not 1 <= horizon <= MOST_PERIODS:
        raise InputError(f"The horizon must be from 1 to {MOST_PERIODS} periods, not {horizon}.")
    if not 0 < level < 1:
        raise InputError(f"The level must be between 0 and 1, such as 0.9, not {level:g}.")
    for name, value in (("mission", mission), ("threshold", threshold)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"The {name} must be a number above zero, not {value:g}.")
    if seed < 0:
        raise InputError(f"The seed must be zero or more, not {seed}.")


def _outlook(ensemble: Ensemble, edges: Floats, level: float) -> Outlook:
    expected = ensemble.expected(edges)
    low, high = ensemble.interval(lambda member: member.futures(edges), level)
    total = ensemble.interval(lambda member: member.futures(edges[[0, -1]])[:, 0], level)
    periods = [Estimate.within(*values) for values in zip(expected.tolist(), low, high, strict=True)]
    return Outlook(edges, periods, Estimate.within(float(expected.sum()), *total))


def _reliability(
    data: Observations, best: Fit, ensemble: Ensemble, level: float, mission: float | None, threshold: float
) -> Reliability:
    mission = mission or (7.0 if data.calendar else data.step)
    end, rate = data.series.end, threshold / data.step
    length = mission / data.calendar.days if data.calendar else mission
    chances = ensemble.interval(lambda member: np.exp(-member.expected(np.array([end, end + length]))[:, 0]), level)
    waits = ensemble.interval(lambda member: reliability.times_to_rate(member.expected, end, rate) / data.step, level)
    remaining = best.remaining
    return Reliability(
        None if remaining is None else Estimate.within(remaining, *ensemble.interval(Bootstrap.remaining, level)),
        mission,
        Estimate.within(reliability.chance_of_no_report(best, length), *chances),
        threshold,
        Estimate.within(reliability.time_to_rate(best, rate) / data.step, *waits),
    )

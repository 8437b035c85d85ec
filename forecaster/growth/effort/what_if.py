"""What planned effort would find."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.growth.effort.choice import refit
from forecaster.growth.effort.effort_fit import Design, EffortFit
from forecaster.growth.outlook.intervals import draw_counts, draw_dispersions, interval
from forecaster.growth.series import Series, numbers

_FUTURES_PER_COPY = 5


def planned_values(design: Design, plan: Mapping[str, ArrayLike], horizon: int) -> Floats:
    """Each covariate in each coming period, as planned; the last planned value holds on.

    One that has no plan goes on at its mean of the last quarter, or if it is a running total, at its mean rise.
    """
    if unknown := [name for name in plan if name not in design.names]:
        raise InputError(f"The plan names {unknown[0]!r}, but the covariates are {', '.join(design.names)}.")
    rows, recent = [], max(design.values.shape[1] // 4, 3)
    for name, past in zip(design.names, design.values, strict=True):
        if name in plan:
            values = numbers(np.atleast_1d(plan[name]), f"planned values of {name}")
            if not (0 < len(values) <= horizon and np.isfinite(values).all()):
                raise InputError(f"Plan from 1 to {horizon} numbers for {name}, one a period, or lengthen the horizon.")
            rows.append(np.pad(values, (0, horizon - len(values)), mode="edge"))
        elif (rises := np.diff(past)).min() >= 0 and (rises > 0).mean() > 0.5:
            rows.append(past[-1] + rises[-recent:].mean() * np.arange(1, horizon + 1))
        else:
            rows.append(np.full(horizon, past[-recent:].mean()))
    return np.array(rows)


def expected_of(fit: EffortFit, planned: Floats) -> Floats:
    """The expected count in each coming period."""
    return fit.scale * _coming_shares(fit, fit.point, planned)


@dataclass(frozen=True, eq=False)
class EffortBootstrap:
    """A covariate model refitted to simulated copies of its counts. Each array has a row per copy."""

    fit: EffortFit
    points: Floats
    scales: Floats
    dispersions: Floats
    seed: int

    @classmethod
    def of(cls, fit: EffortFit, seed: int) -> Self:
        """The same seed gives the same result."""
        random, design = np.random.default_rng(seed), fit.design
        dispersions = draw_dispersions(random, *fit.scatter, design.series.defects)
        counts = np.where(design.series.observed, draw_counts(random, fit.fitted, dispersions), np.nan)
        usable = np.nansum(counts, axis=1) > 0
        batch = [Series(design.series.edges, row) for row in counts[usable]]
        used = np.tile(np.isin(design.names, fit.covariates), (len(batch), 1))
        with np.errstate(all="ignore"):
            starts = np.tile(fit.point, (len(batch), 1, 1))
            optima, scales = refit(design, fit.hazard, batch, used, starts, rounds=20, tolerance=1e-5)
        return cls(fit, optima.points, scales, dispersions[usable], seed)

    def coefficient_intervals(self, level: float) -> dict[str, tuple[Floats, Floats]]:
        """The interval of each covariate's β."""
        return {name: interval(draws, level) for name, draws in self.fit._coefficients(self.points).items()}

    def futures(self, planned: Floats) -> Floats:
        """Possible totals of the coming periods, with parameter error and overdispersion."""
        means = self.scales * _coming_shares(self.fit, self.points, planned).sum(axis=-1, keepdims=True)
        random = np.random.default_rng([self.seed, 1])
        return draw_counts(random, np.tile(means, _FUTURES_PER_COPY), self.dispersions).ravel()


def _coming_shares(fit: EffortFit, points: Floats, planned: Floats) -> Floats:
    with np.errstate(all="ignore"):
        shares = fit.design.shares(fit.hazard, points, np.hstack([fit.design.values, planned]))
    return np.nan_to_num(shares[..., -planned.shape[1] :])

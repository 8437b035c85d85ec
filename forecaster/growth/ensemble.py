"""A forecast from several fits of one series, each counting by how well it fits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from features.core.periods import Floats
from forecaster.growth.fitted import Fit, Status
from forecaster.growth.intervals import Bootstrap, pooled_interval

#: A fit that shows no growth still forecasts, since its rate may well go on; these have nothing to say.
_UNUSABLE = (Status.TOO_FEW_DEFECTS, Status.TOO_FEW_PERIODS, Status.NOT_CONVERGED)
_LEAST_WEIGHT = 0.005


def akaike_weights(fits: Sequence[Fit]) -> Floats:
    """Each fit's share of the evidence, by AIC corrected for overdispersion and short series (QAICc).

    Fits that are unusable or negligible get zero, so the weights sum to one or are all zero.
    """
    usable = np.array([fit.status not in _UNUSABLE for fit in fits])
    if not usable.any():
        return np.zeros(len(fits))
    best = min((fit for fit, used in zip(fits, usable, strict=True) if used), key=lambda fit: fit.aic)
    sizes = np.array([fit.parameter_count for fit in fits])
    penalties = sizes + sizes * (sizes + 1) / np.maximum(best.series.periods - sizes - 1, 0.5)
    scores = np.array([fit.log_likelihood for fit in fits]) / max(best.dispersion, 1.0) - penalties
    weights = np.exp(np.where(usable, scores - scores[usable].max(), -np.inf))
    # Two names for one curve, such as inflection-s and logistic by likelihood, are not twice the evidence.
    weights /= (np.abs(scores[:, None] - scores) < 1e-5).sum(axis=1)
    weights[weights < _LEAST_WEIGHT * weights.sum()] = 0.0
    return weights / weights.sum()


@dataclass(frozen=True)
class Ensemble:
    """Bootstrapped fits and their weights. Its intervals allow for the doubt about which curve is right."""

    members: Sequence[Bootstrap]
    weights: Sequence[float]

    def expected(self, edges: Floats) -> Floats:
        """The weighted mean of the fits' expected counts between neighbouring `edges`."""
        return np.average([member.fit.expected(edges) for member in self.members], axis=0, weights=self.weights)

    def interval(self, draws: Callable[[Bootstrap], Floats], level: float) -> tuple[Floats, Floats]:
        """The interval of any quantity, given how to draw it from one member."""
        return pooled_interval([draws(member) for member in self.members], self.weights, level)

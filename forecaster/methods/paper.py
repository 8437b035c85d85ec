"""The approach of Li, Herbsleb and Shaw: fit a curve to each earlier release, then learn each of its parameters."""

from dataclasses import dataclass

import numpy as np

from features.core.errors import DeclinedError
from features.core.periods import Floats
from features.core.predictor import FAMILIES
from features.families.catalogue import extractors_of
from forecaster.methods import HAND_OVER
from forecaster.methods.base import Learner, LearnerSource
from forecaster.methods.curve_model import CurveModel, GrowthShape, Seen, Shape
from forecaster.methods.hand_over import sum_up_releases
from forecaster.methods.past_fits import PastFits, fit_past_releases
from forecaster.methods.rules import releases
from forecaster.methods.scales import Scale
from forecaster.timeline.history import History

_SHARED_RELEASES = 32  # up to so many, the smoothing methods share the fits of those that learn from all


def fit_curves(history: History, curve: str, needed: int, newest: int) -> tuple[Shape, PastFits]:
    """A curve, and its parameters for the `newest` releases; for older ones too until `needed` have any."""
    shape: Shape
    chosen = history.releases[-newest:]
    if curve == HAND_OVER:
        shape, past = sum_up_releases(history, needed, chosen)
    else:
        shape, past = GrowthShape(curve), fit_past_releases(history, curve, chosen)
    if len(past.fits) < needed and len(chosen) < len(history.releases):
        return fit_curves(history, curve, needed, 2 * newest)
    return shape, past


@dataclass(frozen=True)
class PaperMethod:
    """A regressor, the curve whose parameters it learns, and the predictors that it reads."""

    name: str
    source: LearnerSource
    curve: str
    predictor_set: str | None

    @property
    def extractors(self) -> tuple[str, ...]:
        """The extractors whose predictors it may use."""
        return extractors_of({"all": FAMILIES, None: ()}.get(self.predictor_set, (str(self.predictor_set),)))

    def train(self, history: History) -> CurveModel:
        """Learn the curve's parameters from the earlier releases, or raise `DeclinedError` and say why."""
        learner = self.source.learner(self.predictor_set)
        shape, past = self._past(history, learner)
        names, values = self._predictors(history, list(past.fits), learner)
        fitted = {name: np.array([fit.parameters[name] for fit in past.fits.values()]) for name in shape.ranges}
        # The paper's own methods learn a growth curve's parameters as they are, since that is what it tried.
        scaled = learner.learns_logs if self.curve == HAND_OVER else not learner.from_the_paper
        scales = {name: Scale(*bounds) for name, bounds in shape.ranges.items() if scaled}
        outputs = [scales[name].to_free(column) if scaled else column for name, column in fitted.items()]
        rules, medians = learner.learn(values, np.column_stack(outputs), names)
        lows, highs = np.fmin.reduce(values).tolist(), np.fmax.reduce(values).tolist()
        size = next(iter(fitted.values()))
        how = "its level was" if self.curve == HAND_OVER else "each of its parameters was"
        return CurveModel(
            shape=shape,
            rules=dict(zip(fitted, rules, strict=True)),
            predictors={
                name: Seen(low, medians[name], high)
                for name, low, high in sorted(zip(names, lows, highs, strict=True))
                if name in medians
            },
            learned_from=tuple(past.fits),
            reasons=(
                f"The {self.curve} curve was fitted to the reports so far on {releases(len(past.fits))}, "
                f"and {how} learned from those fits.",
            ),
            caveats=past.caveats(),
            scales=scales,
            ceiling=learner.headroom * float(size.max()) if scaled or self.curve == HAND_OVER else None,
        )

    def _past(self, history: History, learner: Learner) -> tuple[Shape, PastFits]:
        """The curve, and its parameters for the releases to learn from."""
        needed = learner.least_releases
        newest = len(history.releases) if learner.uses_predictors else _SHARED_RELEASES
        shape, past = fit_curves(history, self.curve, needed, newest)
        if not learner.uses_predictors:
            past = past.newest(needed)
        if len(past.fits) < needed:
            raise DeclinedError(
                f"{self.name} needs a fitted curve for at least {releases(needed)}, but on {history.as_of} "
                f"it has {len(past.fits) or 'none'}. {past.remedy()}"
            )
        return shape, past

    def _predictors(self, history: History, learned_from: list[str], learner: Learner) -> tuple[list[str], Floats]:
        """The predictors' names, and their values for these releases."""
        if self.predictor_set is None:
            return [], np.empty((len(learned_from), 0))
        table = history.predictors(self.extractors)
        names, values = table.columns.tolist(), table.to_numpy(float)[table.index.get_indexer(learned_from)]
        values = np.where(np.isfinite(values), values, np.nan)
        learner.require(names, values)
        if np.isnan(values).all():
            every = self.predictor_set == "all"
            raise DeclinedError(
                f"{self.name} has no {'' if every else f'{self.predictor_set} '}predictors of the earlier releases to "
                "learn from. Give the repository with --repo and a tag for each release, or use "
                f"{'a method such as moving-average:2' if every else '--predictors all'}."
            )
        return names, values

"""The approach of Li, Herbsleb and Shaw: fit a curve to each earlier release, then learn each of its parameters."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from features.core.errors import DeclinedError
from features.core.periods import Floats
from features.core.predictor import FAMILIES
from features.families.catalogue import extractors_of
from forecaster.growth.curves import get_curve
from forecaster.methods.curve_model import CurveModel, Seen
from forecaster.methods.past_fits import fit_past_releases
from forecaster.methods.rules import releases
from forecaster.timeline.history import History

if TYPE_CHECKING:
    from forecaster.methods.regressors.estimator import ParameterRegressor

LINES_OF_CODE = "LOC"


@dataclass(frozen=True)
class PaperMethod:
    """One of the seven methods with its settings. `registry.make_method` checks them."""

    family: str
    setting: int | None
    curve: str
    predictor_set: str | None

    @property
    def name(self) -> str:
        """Its name with its setting, such as `tree:6`."""
        return self.family if self.setting is None else f"{self.family}:{self.setting}"

    @property
    def extractors(self) -> tuple[str, ...]:
        """The extractors whose predictors it may use."""
        return extractors_of({"all": FAMILIES, "product": ("product",), None: ()}[self.predictor_set])

    def estimator(self) -> "ParameterRegressor":
        """Its unfitted scikit-learn estimator. Each is imported here, since only training needs scikit-learn."""
        match self.family, self.setting:
            case "moving-average", int(window):
                from forecaster.methods.regressors.moving_average import MovingAverageRegressor

                return MovingAverageRegressor(window)
            case "exponential-smoothing", int(window):
                from forecaster.methods.regressors.exponential_smoothing import ExponentialSmoothingRegressor

                return ExponentialSmoothingRegressor(window)
            case "tree", int(min_releases):
                from forecaster.methods.regressors.tree import TreeRegressor

                return TreeRegressor(min_releases)
            case "linear", _:
                from forecaster.methods.regressors.linear import BestLineRegressor

                return BestLineRegressor()
            case "cluster", _:
                from forecaster.methods.regressors.cluster import ClusterMeanRegressor

                return ClusterMeanRegressor(components=self.predictor_set == "product")
            case "nonlinear", _:
                from forecaster.methods.regressors.nonlinear import PowerLawRegressor

                return PowerLawRegressor(LINES_OF_CODE)
            case _:
                from forecaster.methods.regressors.neural import BestNeuronRegressor

                return BestNeuronRegressor()

    def train(self, history: History) -> CurveModel:
        """Learn the curve's parameters from the earlier releases, or raise `DeclinedError` and say why."""
        estimator = self.estimator()
        needed = estimator.least_releases
        past = fit_past_releases(history, self.curve)
        if not estimator.uses_predictors:
            past = past.newest(needed)
        if len(past.fits) < needed:
            raise DeclinedError(
                f"{self.name} needs a fitted curve for at least {releases(needed)}, but on {history.as_of} "
                f"it has {len(past.fits) or 'none'}. {past.remedy()}"
            )
        names, values = self._predictors(history, list(past.fits))
        parameters = get_curve(self.curve).parameter_names
        estimator.fit(
            values, [[fitted.parameters[name] for name in parameters] for fitted in past.fits.values()], names
        )
        lows, highs = np.fmin.reduce(values).tolist(), np.fmax.reduce(values).tolist()
        return CurveModel(
            curve=self.curve,
            rules=dict(zip(parameters, estimator.rules_, strict=True)),
            predictors={
                name: Seen(low, estimator.medians_[name], high)
                for name, low, high in sorted(zip(names, lows, highs, strict=True))
                if name in estimator.medians_
            },
            learned_from=tuple(past.fits),
            reasons=(
                f"The {self.curve} curve was fitted to the reports so far on {releases(len(past.fits))}, "
                f"and each of its parameters was learned from those fits.",
            ),
            caveats=past.caveats(),
        )

    def _predictors(self, history: History, learned_from: list[str]) -> tuple[list[str], Floats]:
        """The predictors' names, and their values for these releases."""
        if self.predictor_set is None:
            return [], np.empty((len(learned_from), 0))
        table = history.predictors(self.extractors)
        names, values = table.columns.tolist(), table.to_numpy(float)[table.index.get_indexer(learned_from)]
        values = np.where(np.isfinite(values), values, np.nan)
        if self.family == "nonlinear":
            sizes = values[:, names.index(LINES_OF_CODE)] if LINES_OF_CODE in names else np.zeros(0)
            if (measured := np.count_nonzero(sizes > 0)) < max(3, len(values) / 2):
                raise DeclinedError(
                    f"nonlinear needs the lines of code of most earlier releases, and at least 3, but has them for "
                    f"{measured} of {len(values)}. Give the repository with --repo and a tag for each release, "
                    "or use a method such as tree:6."
                )
        if np.isnan(values).all():
            product = self.predictor_set == "product"
            raise DeclinedError(
                f"{self.name} has no {'product predictors' if product else 'predictors'} of the earlier releases to "
                "learn from. Give the repository with --repo and a tag for each release, or use "
                f"{'--predictors all' if product else 'a method such as moving-average:2'}."
            )
        return names, values

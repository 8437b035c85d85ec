"""The baselines: `previous`, in which the new release repeats the one before it, and `hindsight`."""

from dataclasses import dataclass, replace

import numpy as np

from features.core.errors import DeclinedError
from features.core.periods import DAYS_PER_MONTH, Floats
from forecaster.growth.curves import get_curve
from forecaster.methods import HAND_OVER
from forecaster.methods.bounded_fit import fit_bounded
from forecaster.methods.curve_model import CurveModel
from forecaster.methods.paper import fit_curves
from forecaster.methods.rules import Constant
from forecaster.timeline.history import History


@dataclass(frozen=True)
class PreviousMethod:
    """The curve of the newest release that has one, as known on the day."""

    name: str = "previous"
    curve: str = "exponential"
    predictor_set: None = None
    extractors: tuple[str, ...] = ()

    def with_hand_over(self) -> "PreviousMethod":
        """The method that repeats the newest release's level. It is not the baseline, which stays exponential."""
        return replace(self, name="previous level", curve=HAND_OVER)

    def train(self, history: History) -> CurveModel:
        """Fit the newest release that has been observed for long enough."""
        shape, past = fit_curves(history, self.curve, needed=1, newest=2)
        past = past.newest(1)
        if not past.fits:
            raise DeclinedError(
                f"previous needs an earlier release with a fitted curve, but on {history.as_of} there is none. "
                f"{past.remedy()}"
            )
        [(release, fitted)] = past.fits.items()
        return CurveModel(
            shape=shape,
            rules={name: Constant(value, f"as fitted to {release}") for name, value in fitted.parameters.items()},
            predictors={},
            learned_from=(release,),
            reasons=(f"The forecast repeats the {self.curve} curve fitted to the reports on {release} so far.",),
            caveats=past.caveats(),
        )


def hindsight(actual: Floats, period_days: float = DAYS_PER_MONTH) -> Floats:
    """The exponential curve fitted to a release's own counts, which no forecast can know. NaN counts are left out."""
    if np.count_nonzero(~np.isnan(actual)) < 2 or not np.nansum(actual):
        return np.nan_to_num(actual)
    [fitted] = fit_bounded([actual], "exponential", period_days)
    return get_curve("exponential").expected(
        np.arange(len(actual) + 1) * period_days / DAYS_PER_MONTH, fitted.parameters
    )

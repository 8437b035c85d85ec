"""Software reliability growth models: curves, estimators, measures, trend, reliability and intervals."""

from forecaster.growth.effort.choice import fit_effort
from forecaster.growth.effort.effort_fit import EffortFit
from forecaster.growth.fitted import Fit, Status
from forecaster.growth.fitting import fit, fit_many, fit_times
from forecaster.growth.trend import Trend, laplace_test

__all__ = ["EffortFit", "Fit", "Status", "Trend", "fit", "fit_effort", "fit_many", "fit_times", "laplace_test"]

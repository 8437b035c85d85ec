"""The scores by which priors are compared."""

import numpy as np
import pandas as pd

from features.core.periods import Floats
from forecaster.answers.forecast.forecast import HANDFUL, estimate_of
from forecaster.methods.base import Prediction
from forecaster.scoring import scores

LEAST_DEFECTS = HANDFUL
LEVEL = 0.8
SCORES = ("u", "log_error", "covered", "interval_score")


def score_case(prediction: Prediction, actual: Floats, after: int = 0, level: float = LEVEL) -> dict[str, float]:
    """Scores over the months from `after` on, except that the range is that of the whole total."""
    expected, seen = prediction.expected, np.isfinite(actual)
    low, high = np.nan, np.nan
    if prediction.draws is not None:
        _, low, high = estimate_of(expected[seen], prediction.draws[:, seen], level)
    total, defects = actual[seen].sum(), np.nansum(actual[after:])
    logs = np.log1p([[low], [high], [total]])  # so that small and large releases count alike
    return {
        "defects": defects,
        "u": scores.theil_u(expected[after:], actual[after:]) if defects >= LEAST_DEFECTS else np.nan,
        "log_error": scores.log_error(expected[after:], actual[after:]),
        "covered": np.nan if prediction.draws is None else float(low <= total <= high),
        "interval_score": scores.interval_score(logs[0], logs[1], logs[2], level),
    }


def summary(rows: pd.DataFrame) -> dict[str, float]:
    """The means over rows of `score_case`, with what must stand beside a mean U."""
    means = {"coverage": rows["covered"].mean(), "interval_score": rows["interval_score"].mean()}
    return scores.summarise(rows["u"], rows["log_error"]) | means

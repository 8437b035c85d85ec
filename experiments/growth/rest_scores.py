"""How a forecast of the rest of a series is scored."""

import numpy as np
import pandas as pd

from features.core.periods import Floats

SHARES_SEEN = (1 / 2, 2 / 3, 4 / 5)


def recent_rate_baseline(counts: Floats, seen: int) -> float:
    """The rest of a series, if it went on at the rate of the last quarter seen."""
    return float(counts[seen - max(seen // 4, 3) : seen].mean() * (len(counts) - seen))


def summary(forecasts: pd.DataFrame, by: str) -> pd.DataFrame:
    """From the columns actual, expected, low, high and baseline. Errors are factors, after adding one to each count."""
    logs = np.log1p(forecasts[["actual", "expected", "low", "high", "baseline"]])
    factors = {
        "off by": (logs["expected"] - logs["actual"]).abs(),
        "baseline off by": (logs["baseline"] - logs["actual"]).abs(),
        "bias": logs["expected"] - logs["actual"],
        "high over low": logs["high"] - logs["low"],
    }
    groups = forecasts[by]
    covered = logs["actual"].between(logs["low"], logs["high"]).groupby(groups)
    return np.exp(pd.DataFrame(factors).groupby(groups).mean()).assign(covered=covered.mean(), forecasts=covered.size())

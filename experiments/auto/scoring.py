"""Scores forecasts of cases by the rules of the outside score, in memory."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from experiments.auto.corpus import Case
from forecaster.answers.forecast.forecast import bounds_of, estimate_of
from forecaster.methods.base import Prediction
from forecaster.scoring import scores

LEAST_DEFECTS = 20


def score(case: Case, prediction: Prediction, after: int = 0, level: float = 0.8) -> dict[str, object]:
    """A row of scores over the months from `after` on. The interval is that of the whole total."""
    expected, actual = prediction.expected[after:], case.actual[after:]
    row: dict[str, object] = {
        "group": case.group,
        "u": scores.theil_u(expected, actual) if np.nansum(actual) >= LEAST_DEFECTS else np.nan,
        "log_error": scores.log_error(expected, actual),
    }
    if prediction.draws is not None:
        seen = np.isfinite(case.actual)
        _, low, high = estimate_of(prediction.expected[seen], prediction.draws[:, seen], level)
        row["covered"] = float(low <= case.actual[seen].sum() <= high)
        row["log_width"] = np.log((high + 1) / (low + 1))
        row["months_covered"] = scores.coverage(*bounds_of(expected, prediction.draws[:, after:], level), actual)
    return row


def score_all(
    cases: Iterable[Case], predict: Callable[[Case], Prediction], after: int = 0, level: float = 0.8
) -> pd.DataFrame:
    """A row per case."""
    return pd.DataFrame([score(case, predict(case), after, level) for case in cases])


def summary(rows: pd.DataFrame) -> dict[str, float]:
    """The figures of the outside score, with the mean over projects of their mean U."""
    figures = scores.summarise(rows["u"], rows["log_error"])
    figures["project_mean_u"] = rows.groupby("group")["u"].mean().mean()
    figures["total_off_by"] = np.exp(rows["log_error"].abs().mean())
    figures["actual_over_expected"] = np.exp(-rows["log_error"]).mean()
    if "covered" in rows:
        figures["total_covered"] = rows["covered"].mean()
        figures["high_over_low"] = np.exp(rows["log_width"].mean())
        figures["months_covered"] = rows["months_covered"].mean()
    return figures


def show(title: str, figures: dict[str, dict[str, float]]) -> None:
    """Print a table with a row per variant."""
    table = pd.DataFrame(figures).T.round(3)
    counts = [name for name in ("releases", "with_u") if name in table]
    print(f"\n{title}\n{table.astype(dict.fromkeys(counts, int)).to_string()}", flush=True)

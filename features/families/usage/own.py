"""The user's own predictors: extra columns of the release table, and dated series such as downloads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from features.core.predictor import Measurements, Predictor, Window

PREDICTORS: list[Predictor] = []
#: Ends the name of the predictor that gives a series' recent mean.
LATELY = "_lately"
_LATELY_DAYS = 92


@dataclass(frozen=True)
class OwnValues:
    """`columns` maps a column to its value per release. `series` has the columns date, end, series and value."""

    columns: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    series: pd.DataFrame | None = None
    release_dates: Mapping[str, date] = field(default_factory=dict)


def measure(own: OwnValues, windows: Sequence[Window]) -> Measurements:
    """A column's value counts as known on release day. A series gives the sum of its values that end in the window."""
    predictors = [Predictor(name, "usage", "as given", "A column of the release table.") for name in own.columns]
    values = [
        {name: column[window.release] for name, column in own.columns.items() if window.release in column}
        if window.end >= own.release_dates.get(window.release, window.end)
        else {}
        for window in windows
    ]
    for name, rows in own.series.groupby("series") if own.series is not None else ():
        predictors.append(Predictor(str(name), "usage", "as given", "A dated series, summed over the period."))
        predictors.append(Predictor(f"{name}{LATELY}", "usage", "as given", "Its mean value in the last quarter."))
        for window, found in zip(windows, values, strict=True):
            inside = rows["end"] <= pd.Timestamp(window.end)
            lately = rows["value"][inside & (rows["end"] > pd.Timestamp(window.end) - pd.Timedelta(days=_LATELY_DAYS))]
            if lately.notna().any():
                found[f"{name}{LATELY}"] = float(lately.mean())
            if window.start:
                inside &= rows["end"] > pd.Timestamp(window.start)
            if rows["value"][inside].notna().any():
                found[str(name)] = float(rows["value"][inside].sum())
    return Measurements(predictors, values)

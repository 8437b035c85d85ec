"""Reads a user's own dated values, such as downloads or installations."""

from warnings import warn

import numpy as np
import pandas as pd

from features.core.errors import DataWarning, InputError
from features.core.files import PathLike
from features.core.periods import ONE_DAY, Days
from features.core.tables import DAY
from features.reading.names import Names, listed, spellings
from features.reading.read_options import DEFAULTS, ReadOptions
from features.reading.table import Table, read_table
from features.sources.series.steps import DATE_HEADINGS, periods_from, periods_until

_NAMES: Names = {
    "date": (*DATE_HEADINGS, *spellings("Start, Start date, Period start, Timestamp, Time")),
    "end": spellings("Period end, End date, Week ending, Month ending"),
    "series": spellings("Name, Metric, Variable, Measure"),
    "value": (),
}
_TYPES = {"date": DAY, "end": DAY, "series": "object", "value": "float64"}


def read_dated_values(path: PathLike, options: ReadOptions = DEFAULTS) -> pd.DataFrame:
    """The columns date, end, series and value, from a column for each series or from rows of series and value.

    A value is known once its `end` has come. Doubts about the file are given as `DataWarning`.
    """
    table = read_table(path, options, _NAMES, unheaded=("date", "value"))
    starts, ends = _periods(table)
    columns = [name for name in ("value", *table.others) if name in table and table.holds_numbers(name)]
    if not columns:
        raise InputError(f"{path} has no numbers beside its dates. Its columns are {listed(table.grid.header)}.")

    frames = []
    for column in columns:
        if "series" in table:
            names = table.text("series") + (f" {column}" if len(columns) > 1 else "")
        else:
            names = np.full(len(table), table.grid.path.name.partition(".")[0] if column == "value" else column, object)
        frames.append(pd.DataFrame({"date": starts, "end": ends, "series": names, "value": table.numbers(column)}))
    if (repeated := frames[0].duplicated(["date", "series"]).to_numpy()).any():
        table.warnings.append(
            f"{table.where(int(np.argmax(repeated)))}: this date is listed again, and both rows count."
        )
    for warning in table.warnings:
        warn(warning, DataWarning, stacklevel=2)
    return pd.concat(frames).astype(_TYPES).sort_values(["series", "date"], ignore_index=True)


def _periods(table: Table) -> tuple[Days, Days]:
    """A weekly or monthly value that is dated by its first day is not known until its period is over."""
    name = "end" if "end" in table and "date" not in table else "date"
    starts, ends = table.periods(name)
    if "end" in table and name == "date":
        return starts, table.periods("end")[1]
    if (ends != starts + ONE_DAY).any():
        return starts, ends
    return periods_until(starts) if name == "end" else periods_from(starts)

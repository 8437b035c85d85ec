"""What is known of each file on a day, as numbers to learn from and facts to show."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from features.core.periods import Floats
from features.families.files.file_history import SWEEP, FileHistory

_YEAR, _MONTH, _QUARTER = 365, 30, 90
_CODE_PER_LINE = 0.6  # assumed where a language cannot be parsed
_PADDING = 10  # lines added to each file, so that an empty one has a size
#: A neighbourhood's rate of fixes is drawn toward the project's, as if it had this many average files more.
_FOLDER_PULL, _PARTNER_PULL = 5.0, 0.5


def predictors_of(history: FileHistory) -> pd.DataFrame:
    """A row per file. Sizes and rates enter as logarithms, so that only their ratios between files matter."""
    files, edits, fixes = history.files, history.edits, history.fixes
    count = len(files)
    # Time runs from the last commit, so that a planned date far ahead does not wear the history away.
    now = edits["age"].min() if len(edits) else 0
    edits, fixes = edits.assign(age=edits["age"] - now), fixes.assign(age=(fixes["age"] - now).clip(lower=0))
    narrow = edits[edits["width"] <= SWEEP]

    code = files["code"].fillna(files["lines"] * _CODE_PER_LINE).to_numpy() + _PADDING
    branching = np.log((files["complexity"] + 2) / code)
    age = _by_file(edits.groupby("file")["age"].max(), count, 0)
    idle = np.minimum(_by_file(narrow.groupby("file")["age"].min(), count, np.inf), age)
    activity = _decay(edits, _YEAR) / np.sqrt(edits["width"])
    months = activity.groupby([edits["file"], edits["age"] // _MONTH]).max().groupby(level=0).sum()
    by_person = (1 / edits["width"]).groupby([edits["file"], edits["person"]]).sum().groupby(level=0)
    churn = narrow["lines"].fillna(narrow["lines"].median()).fillna(0) * _decay(narrow, _QUARTER)
    last_year, last_two_years = (_sum(fixes, fixes["weight"] * _decay(fixes, n * _YEAR), count) for n in (1, 2))
    columns = {
        "size": np.log(code),
        "size_over_300": np.log(np.maximum(code / 300, 1)),
        "complexity": (branching - branching.mean()).fillna(0),
        "fixes": np.log(0.05 + past_fixes(fixes, count)),
        "activity": np.log(0.1 + _by_file(months, count, 0)),
        "churn": np.log(10 + _sum(narrow, churn, count)),
        "idle": np.log(100 + idle),
        "age": np.log(30 + age),
        "authors": np.log1p(_by_file(narrow.groupby("file")["person"].nunique(), count, 0)),
        "ownership": _by_file(by_person.max() / by_person.sum(), count, 1),
        "folder": _relative_rate(*_folder_sums(files.index, last_year, code), last_year, code, _FOLDER_PULL),
        "partners": _relative_rate(*_partner_sums(narrow, last_two_years, code), last_two_years, code, _PARTNER_PULL),
    }
    return pd.DataFrame(columns, files.index)


def past_fixes(fixes: pd.DataFrame, count: int) -> Floats:
    """Each file's part in the linked fixes so far, halved for every two years since."""
    return _sum(fixes, fixes["weight"] * fixes["linked"] * _decay(fixes, 2 * _YEAR), count)


def facts_of(history: FileHistory) -> pd.DataFrame:
    """A row per file of plain counts, which a reader can check in the log. Days that are unknown are NaN."""
    count, edits = len(history.files), history.edits
    fixes, narrow = history.fixes[history.fixes["linked"]], edits[edits["width"] <= SWEEP]
    return history.files.assign(
        fixes=_sum(fixes, np.ones(len(fixes)), count),
        days_since_fix=_by_file(fixes.groupby("file")["age"].min(), count, np.nan),
        commits_in_year=_sum(narrow, narrow["age"] <= _YEAR, count),
        lines_in_quarter=_sum(narrow, narrow["lines"] * (narrow["age"] <= _QUARTER), count),
        days_old=_by_file(edits.groupby("file")["age"].max(), count, np.nan),
        authors=_by_file(narrow.groupby("file")["person"].nunique(), count, 0),
    )


def _decay(events: pd.DataFrame, half_life: float) -> pd.Series:
    return 0.5 ** (events["age"] / half_life)


def _sum(events: pd.DataFrame, values: ArrayLike, count: int) -> Floats:
    return np.bincount(events["file"], np.asarray(values, dtype=float), count).astype(float)


def _by_file(values: pd.Series, count: int, otherwise: float) -> Floats:
    return values.astype(float).reindex(range(count), fill_value=otherwise).to_numpy()


def _folder_sums(paths: pd.Index, *columns: Floats) -> list[Floats]:
    """Each column summed over the folder of each file."""
    folders = paths.map(lambda path: path.rpartition("/")[0]).factorize()[0]
    return [np.bincount(folders, column).astype(float)[folders] for column in columns]


def _partner_sums(edits: pd.DataFrame, *columns: Floats) -> list[Floats]:
    """Each column summed over the other files of each file's commits. Old and wide commits weigh less."""
    commits, known = edits["commit"].factorize()
    weights = np.sqrt(_decay(edits, 2 * _YEAR) / edits["width"])
    changed = sparse.csr_array((weights, (edits["file"], commits)), (len(columns[0]), len(known)))
    own = changed.power(2).sum(axis=1)
    return [np.maximum(changed @ (changed.T @ column) - own * column, 0) for column in columns]


def _relative_rate(near_fixes: Floats, near_code: Floats, fixes: Floats, code: Floats, pull: float) -> Floats:
    """The log of the fixes per line around each file, over those of the project."""
    if not fixes.any():
        return np.zeros(len(code))
    return np.log((near_fixes / fixes.mean() + pull) / (near_code / code.mean() + pull))

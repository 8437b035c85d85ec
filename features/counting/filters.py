"""Which reports count as defects."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from features.core.errors import InputError
from features.sources.trackers.bugs import marked_otherwise
from features.sources.trackers.description import follows_bug_template

Mask = NDArray[np.bool_]

#: The reports that can be added to the marked bugs, and how a sentence names them.
ALSO_BUGS = {
    "template": "follows a bug template and is not marked as something else",
    "unmarked": "is not marked as a request, question or task",
}
PRESETS = ("no-duplicates", "accepted")
_ACCEPTED = ("fixed", "wontfix", "later", "remind", "done", "completed")


@dataclass(frozen=True)
class ReportFilter:
    """Keeps the reports that have one of the given values in every field that is given. Case and spaces are ignored."""

    bug_types: Sequence[str] = ()
    labels: Sequence[str] = ()
    resolutions: Sequence[str] = ()
    severities: Sequence[str] = ()
    components: Sequence[str] = ()
    preset: str | None = None
    also_bugs: str | None = None

    def __post_init__(self) -> None:
        if self.also_bugs not in (None, *ALSO_BUGS):
            raise InputError(f"`also_bugs` (--also-bugs) is {self.also_bugs!r}. Use one of: {', '.join(ALSO_BUGS)}.")
        if self.preset not in (None, *PRESETS):
            raise InputError(f"Unknown preset {self.preset!r}. Use one of: {', '.join(PRESETS)}.")

    @property
    def sees_the_future(self) -> bool:
        """Whether it depends on resolutions, which are decided after a report's date."""
        return bool(self.resolutions or self.preset)

    def bugs(self, table: pd.DataFrame) -> Mask:
        """The reports of a bug type. Where a tracker marks bugs by label, a type may be a label."""
        marked: Mask = table["is_bug"].to_numpy(dtype=bool)
        if self.bug_types:
            marked = _has(table["type"], self.bug_types) | _has(table["labels"], self.bug_types)
        if not self.also_bugs:
            return marked
        unmarked = ~marked & ~marked_otherwise(table["type"].to_numpy(), table["labels"].to_numpy())
        if self.also_bugs == "template":
            unmarked[unmarked] = [follows_bug_template(text) for text in table["excerpt"][unmarked]]
        return marked | unmarked

    def in_words(self, convention: str) -> str:
        """What makes a report a bug, given the tracker's own convention in words."""
        rule = f"the type or a label is {' or '.join(self.bug_types)}" if self.bug_types else convention
        return f"{rule}, or the report {ALSO_BUGS[self.also_bugs]}" if self.also_bugs else rule

    def conditions(self, table: pd.DataFrame) -> dict[str, Mask]:
        """For each filter in use, the reports that pass it."""
        wanted = {
            "label": ("labels", self.labels),
            "resolution": ("resolution", self.resolutions),
            "severity": ("severity", self.severities),
            "component": ("component", self.components),
        }
        passed = {f"{name} filter": _has(table[column], values) for name, (column, values) in wanted.items() if values}
        if self.preset == "accepted":
            passed["accepted preset"] = _has(table["resolution"], _ACCEPTED)
        elif self.preset:
            marks = ("duplicate", "duplicated", "dupe")
            passed["no-duplicates preset"] = ~(_has(table["resolution"], marks) | _has(table["labels"], marks))
        return passed


def common_values(cells: pd.Series, most: int = 8) -> str:
    """The commonest values of a column, for a message."""
    counts = cells[cells != ""].value_counts().head(most)
    return ", ".join(f"{value[:40]} ({count:,})" for value, count in counts.items()) or "none"


def _has(cells: pd.Series, wanted: Sequence[str]) -> Mask:
    keys = {_key(value) for value in wanted}
    codes, distinct = pd.factorize(cells)
    return np.array([any(_key(part) in keys for part in cell.split(";")) for cell in distinct], dtype=bool)[codes]


def _key(text: str) -> str:
    return "".join(letter for letter in text.casefold() if letter not in " \t_-'’")

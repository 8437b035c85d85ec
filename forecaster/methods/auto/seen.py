"""Which projects a prior has seen, told by their data, since names often come from folders."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from features.core.tables import Release
from features.counting.defects import Defects

_MARKED_DAYS = 8


@dataclass(frozen=True)
class Seen:
    """A project behind a prior. It holds no report: only hashes, by which any export of that project is known."""

    project: str
    until: date  # its reports were complete before this day
    marks: str  # hashes, joined by spaces

    @classmethod
    def of(cls, name: str, releases: Sequence[Release], defects: Defects) -> "Seen":
        """What learning from all of a project sees."""
        marks = (hashlib.sha256(ascii(facts).encode()).hexdigest()[:8] for facts in _facts(name, releases, defects))
        return cls(name, defects.coverage.end, " ".join(marks))

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> "Seen":
        """From plain data."""
        return cls(str(values["project"]), date.fromisoformat(values["until"]), " ".join(values["marks"].split()))

    def among(self, others: Sequence["Seen"]) -> list["Seen"]:
        """Those of `others` that are this project."""
        own = set(self.marks.split())
        return [other for other in others if not own.isdisjoint(other.marks.split())]


def _facts(name: str, releases: Sequence[Release], defects: Defects) -> Iterator[tuple[object, ...]]:
    """For each release, what survives other filters (its names and date), and what survives a renaming of the project.

    The second is the counts of its first days in the field. Sister projects share release dates, but not those.
    """
    for release in releases:
        yield name.casefold(), release.name, str(release.date)
        days = defects.days(release.name)
        days, counts = np.unique(days[days >= np.datetime64(release.date)], return_counts=True)
        if len(days) > _MARKED_DAYS:
            yield release.name, days[:_MARKED_DAYS].astype(int).tolist(), counts[:_MARKED_DAYS].tolist()

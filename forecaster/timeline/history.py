"""The as-of rule as types: a method sees a `History` and a `Target`, and neither holds anything from later."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import pandas as pd

from features.core.periods import Calendar, Days, Floats
from features.core.tables import Release
from features.counting.defects import Defects


@dataclass(frozen=True)
class History:
    """A project as known on the morning of `as_of`."""

    as_of: date
    releases: tuple[Release, ...]  # shipped before `as_of`, oldest first
    defects: Defects
    calendar: Calendar
    #: Takes names of extractors or of single predictors, and gives a row per release as measured on its own release
    #: day, indexed by its name. Only what is named is measured. A predictor that no release has is not a column.
    predictors: Callable[[Collection[str]], pd.DataFrame]
    #: Shared by all histories of one project, for work that is worth doing once, such as curve fits.
    #: A key must hold everything that its value depends on.
    memo: dict[object, object] = field(default_factory=dict)
    prior: Mapping[str, Any] | None = None  # replaces the shipped prior of `auto`

    def counts(self, release: Release) -> Floats:
        """A release's censored field defects per finished period; NaN where missing."""
        return self.defects.counts(release, self.calendar)


@dataclass(frozen=True)
class Target:
    """The release to forecast, as known on the morning of `as_of`."""

    release: Release
    as_of: date
    edges: Days  # the bounds of the periods to forecast
    predictors: Mapping[str, float]  # as on release day, or on `as_of` if that is earlier; unknown ones are absent
    observed: Floats  # its own count in each period that is over; NaN in the others and where missing
    others: tuple[Release, ...] = ()  # the other releases shipped before `as_of`, its successors too
    next_release: date | None = None  # the planned date of the following release
    defects: Defects | None = None  # all reports before `as_of`; None where only predictors are at hand
    candidates: tuple[Release, ...] = ()  # after release day, the release candidates tagged before `as_of`

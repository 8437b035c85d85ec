"""A named series of report counts, from arrays, a file or a project, with what its times mean."""

import statistics
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from features.core.errors import InputError
from features.core.files import PathLike
from features.core.periods import Calendar, Floats, as_date
from features.counting.defects import NO_DAYS
from forecaster.answers.fit.series_file import read_series
from forecaster.growth.series import Series
from forecaster.timeline.timeline import Timeline

DATES = ("created", "resolved")


@dataclass(frozen=True, eq=False)
class Observations:
    """What `analyse` and `study` take. With a `calendar`, time counts its periods from the day `start`."""

    name: str
    series: Series
    calendar: Calendar | None = None
    start: date | None = None
    release: str | None = None
    by: str | None = None
    notes: tuple[str, ...] = ()
    proxy: bool = False  # fix commits stand in for reports

    @classmethod
    def of_counts(cls, period_ends: ArrayLike, counts: ArrayLike, name: str = "The series") -> Self:
        """The counts of consecutive periods, the first of which starts at time zero. NaN is a gap."""
        return cls(name, Series.of(period_ends, counts))

    @classmethod
    def of_file(cls, path: PathLike, *, period: str | float | None = None, **settings: Any) -> Self:
        """Read counts per period, cumulative counts, or failure dates or times.

        `period` is a length such as `week`, or a number for a file without dates. The other settings are `since`,
        `until`, `gaps`, `columns`, `date_order` and `encoding`, as for a project.
        """
        return cls(Path(path).name, **read_series(path, period, settings)._asdict())

    @classmethod
    def of_project(
        cls, project: Timeline, release: str | None = None, *, by: str = "created", as_of: date | str | None = None
    ) -> Self:
        """A release's field defects, or without one all the project's bugs, in each period that is over by `as_of`.

        `by` is `created` or `resolved`.
        """
        if by not in DATES:
            raise InputError(f"Unknown date {by!r}. Count by {' or '.join(DATES)} date.")
        defects, calendar, notes = project.defects, project.calendar, list(project.notes)
        if as_of is not None:
            defects = defects.before(as_date(as_of, "The as-of date"))
        if release is None:
            name, days = project.name, defects.all_created if by == "created" else defects.all_resolved
            start = max([defects.coverage.start, *defects.all_created[:1].tolist()])
        else:
            found = project.release(release)
            release, name, start = found.name, f"{project.name} {found.name}", found.date
            days = (defects.created if by == "created" else defects.resolved).get(release, NO_DAYS)
        if by == "resolved":
            notes.append("Reports that are still open, or have no resolved date, are not counted.")
        counts = defects.coverage.count(days, calendar.edges_until(start, defects.coverage.end))
        series = Series(np.arange(len(counts) + 1.0), counts)
        return cls(name, series, calendar, start, release, by, tuple(notes), project.proxy)

    def first(self, periods: int | None) -> Self:
        """Only the first periods; all of them for None."""
        if periods is None:
            return self
        if periods < 2:
            raise InputError(f"A curve needs at least two periods, not {periods}.")
        return replace(self, series=Series(self.series.edges[: periods + 1], self.series.counts[:periods]))

    @property
    def unit(self) -> str:
        """What to call one period in a sentence."""
        return self.calendar.unit if self.calendar and self.step == 1 else "period"

    @cached_property
    def step(self) -> float:
        """The length of a usual period, and of each period of a forecast."""
        return float(f"{statistics.median_high(np.diff(self.series.edges)):.12g}")

    def moments(self, times: Floats) -> NDArray[Any]:
        """The days at some times, or the times themselves if the series has no dates."""
        if self.calendar is None or self.start is None:
            return times
        edges = self.calendar.edges(self.start, int(times.max()) + 1)
        return edges[0] + np.interp(times, np.arange(len(edges)), (edges - edges[0]).astype(int)).round().astype(int)

    def labels(self, times: Floats) -> list[str]:
        """`moments` as text."""
        return [str(moment) if self.calendar else f"{moment:.8g}" for moment in self.moments(times)]

    def time_of(self, moment: float | date | str) -> float:
        """A time given as a number, or as a day within the data."""
        if not isinstance(moment, date | str):
            return float(moment)
        with suppress(ValueError):
            return float(str(moment))
        if self.calendar is None:
            raise InputError(f"{self.name} has no dates, so give the time {moment} as a number.")
        day, edges = np.datetime64(as_date(moment), "D"), self.moments(self.series.edges)
        if not edges[0] < day < edges[-1]:
            raise InputError(f"{day} is outside the data. Give a day between {edges[0]} and {edges[-1]}.")
        return float(np.interp(day.astype(int), edges.astype(int), self.series.edges))

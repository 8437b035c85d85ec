"""A named series of report counts, from arrays, a file or a project, with what its times mean."""

import statistics
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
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
from forecaster.growth.series import Series, numbers
from forecaster.timeline.timeline import Timeline

DATES = ("created", "resolved")


@dataclass(frozen=True, eq=False)
class Observations:
    """One series of reports, as `analyse` and `study` take it. Make one with the methods whose names start with `of`.

    Attributes
    ----------
    name : str
        What the output calls it.
    series : Series
        The `edges` of the periods, from zero, and their `counts`.
    calendar, start : Calendar and datetime.date, or None
        Where the series has dates, time counts the calendar's periods from the day `start`.
    release, by : str or None
        For a project's series: the release, and whether reports are counted by `created` or `resolved` date.
    notes : tuple of str
        How the data were read, and what was left out.
    proxy : bool
        Whether fix commits stand in for reports.
    covariates : dict of str to numpy.ndarray
        Measures of test effort, each with a value for every period.
    alerts : tuple of str
        What a reader must not miss, such as that most of the counts are guessed.

    Examples
    --------
    >>> Observations.of_counts([1, 2, 3], [9, 5, 2]).series.defects
    16.0
    """

    name: str
    series: Series
    calendar: Calendar | None = None
    start: date | None = None
    release: str | None = None
    by: str | None = None
    notes: tuple[str, ...] = ()
    proxy: bool = False
    covariates: Mapping[str, Floats] = field(default_factory=dict)
    alerts: tuple[str, ...] = ()

    @classmethod
    def of_counts(
        cls,
        period_ends: ArrayLike,
        counts: ArrayLike,
        name: str = "The series",
        *,
        exact: ArrayLike | None = None,
        covariates: Mapping[str, ArrayLike] | None = None,
    ) -> Self:
        """The counts of consecutive periods, the first of which starts at time zero.

        Parameters
        ----------
        period_ends : array-like
            When each period ends, in any unit.
        counts : array-like
            The reports in each period. NaN is a gap.
        name : str
            What the output calls the series.
        exact : array-like, optional
            How many of each period's `counts` came at its very end, for failure times mixed with counts.
        covariates : mapping of str to array-like, or DataFrame, optional
            Measures of test effort, each with a value for every period.

        Returns
        -------
        Observations
        """
        series = Series.of(period_ends, counts, exact)
        given = {} if covariates is None else covariates
        efforts = {str(key): numbers(values, f"values of {key}") for key, values in given.items()}
        for key, values in efforts.items():
            if series.timed or len(values) != len(series.counts):
                raise InputError(f"Give the covariate {key} one value for each period, and give no exact times.")
        return cls(name, series, covariates=efforts)

    @classmethod
    def of_times(cls, times: ArrayLike, name: str = "The series", *, until: float | None = None) -> Self:
        """Failures whose times are known. They are fitted by their exact likelihood, and shown in 20 periods.

        Parameters
        ----------
        times : array-like
            Each failure's time since the start, in order.
        name : str
            What the output calls the series.
        until : float, optional
            When observation ended; by default with the last failure.

        Returns
        -------
        Observations
        """
        return cls(name, Series.of_times(times, until))

    @classmethod
    def of_file(cls, path: PathLike, *, period: str | float | None = None, **settings: Any) -> Self:
        """Read counts per period, cumulative counts, or failure dates or times, with any covariates.

        Parameters
        ----------
        path : path-like
            A table or a workbook.
        period : str or float, optional
            Group the failures into periods of this length: such as `week`, or a number for a file without dates.
            Without it, failure times are fitted exactly.
        **settings
            The options of `forecaster fit` that say how to read a file, such as `since`, `until`, `gaps`, `columns`,
            `date_order` and `encoding`.

        Returns
        -------
        Observations
        """
        read = read_series(path, period, settings)
        series = read.series
        if (own := read.timed) and own.exact is not None and own.exact.any():
            series = replace(series, timed=Series(np.append(0.0, own.period_ends), own.counts, own.exact))
        return cls(Path(path).name, series, read.calendar, read.start, notes=read.notes, covariates=read.covariates)

    @classmethod
    def of_project(
        cls, project: Timeline, release: str | None = None, *, by: str = "created", as_of: date | str | None = None
    ) -> Self:
        """A release's field defects, or without one all the project's bugs, in each period that is over by `as_of`.

        Parameters
        ----------
        project : Project
            Its settings give the length of a period.
        release : str, optional
            By default the project's whole history.
        by : {"created", "resolved"}
            The date by which a report is counted.
        as_of : datetime.date or str, optional
            Use only what was known before this day.

        Returns
        -------
        Observations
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
        alerts = tuple(project.placement.guess_alerts([release]) if release else ())
        return cls(name, series, calendar, start, release, by, tuple(notes), project.proxy, alerts=alerts)

    def first(self, periods: int | None) -> Self:
        """Only the first periods.

        Parameters
        ----------
        periods : int or None
            How many to keep; all of them for None.

        Returns
        -------
        Observations
        """
        if periods is None:
            return self
        if periods < 2:
            raise InputError(f"A curve needs at least two periods, not {periods}.")
        covariates = {name: values[:periods] for name, values in self.covariates.items()}
        return replace(self, series=self.series.first(periods), covariates=covariates)

    @property
    def unit(self) -> str:
        """What to call one period in a sentence."""
        return self.calendar.unit if self.calendar and self.step == 1 else "period"

    @cached_property
    def step(self) -> float:
        """The length of a usual period, and of each period of a forecast."""
        return float(f"{statistics.median_high(np.diff(self.series.edges)):.12g}")

    def moments(self, times: Floats) -> NDArray[Any]:
        """The days at some times, or the times themselves if the series has no dates.

        Parameters
        ----------
        times : numpy.ndarray
            On the axis of `series`.

        Returns
        -------
        numpy.ndarray
        """
        if self.calendar is None or self.start is None:
            return times
        edges = self.calendar.edges(self.start, int(times.max()) + 1)
        return edges[0] + np.interp(times, np.arange(len(edges)), (edges - edges[0]).astype(int)).round().astype(int)

    def labels(self, times: Floats) -> list[str]:
        """`moments` as text.

        Parameters
        ----------
        times : numpy.ndarray
            On the axis of `series`.

        Returns
        -------
        list of str
        """
        return [str(moment) if self.calendar else f"{moment:.8g}" for moment in self.moments(times)]

    def time_of(self, moment: float | date | str) -> float:
        """A time given as a number, or as a day within the data.

        Parameters
        ----------
        moment : float, datetime.date or str
            A day needs a series with dates.

        Returns
        -------
        float
            On the axis of `series`.
        """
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

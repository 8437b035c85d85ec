"""Days, periods, and the stretches of time for which reports are complete."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from features.core.errors import InputError

Days = NDArray[np.datetime64]
Floats = NDArray[np.float64]

ONE_DAY = np.timedelta64(1, "D")
ONE_MONTH = np.timedelta64(1, "M")
DAYS_PER_MONTH = 365.25 / 12
_NAMED_LENGTHS = {"day": 1, "week": 7, "two-weeks": 14, "two-week": 14, "fortnight": 14}
_NAMED_MONTHS = {"month": 1, "quarter": 3, "year": 12}


def daily_edges(start: date, end: date) -> Days:
    """The edges of one-day periods from `start` up to `end`."""
    return np.arange(np.datetime64(start, "D"), np.datetime64(end, "D") + ONE_DAY)


def as_date(value: date | str, what: str = "The date") -> date:
    """A date from a date, a datetime or ISO text."""
    try:
        moment = value if isinstance(value, date) else datetime.fromisoformat(str(value).strip())
        day = date(moment.year, moment.month, moment.day)
    except (TypeError, ValueError):
        raise InputError(f"{what} {value!r} is not a date. Write it as YYYY-MM-DD.") from None
    if not 1900 <= day.year <= 2200:
        raise InputError(f"{what} {day} is outside the years 1900 to 2200. Check the year.")
    return day


@dataclass(frozen=True)
class Calendar:
    """How the time after a release is cut into periods.

    `period` is month, quarter, year, week, two-weeks, day, or a length such as `10d`, `3w` or `2m`. With `align`,
    counting starts on the next first of a month, as in Li et al.
    """

    period: str = "month"
    align: bool = False

    def __post_init__(self) -> None:
        self._step()

    def _step(self) -> tuple[int, int]:
        """The period's length as (months, days), one of them zero."""
        text = self.period.strip().lower()
        if text in _NAMED_MONTHS:
            return _NAMED_MONTHS[text], 0
        if text in _NAMED_LENGTHS:
            return 0, _NAMED_LENGTHS[text]
        match = re.fullmatch(r"([1-9]\d{0,3})\s*(d|days?|w|weeks?|m|months?)", text)
        if not match:
            raise InputError(
                f"Unknown period {self.period!r}. Use month, week, two-weeks, day, or a length such as 10d, 3w or 2m."
            )
        number, unit = int(match[1]), match[2][0]
        return (number, 0) if unit == "m" else (0, number * (7 if unit == "w" else 1))

    @property
    def days(self) -> float:
        """The mean length of a period."""
        months, days = self._step()
        return months * DAYS_PER_MONTH + days

    @property
    def unit(self) -> str:
        """What to call one period in a sentence."""
        return {(1, 0): "month", (3, 0): "quarter", (12, 0): "year", (0, 7): "week", (0, 1): "day"}.get(
            self._step(), "period"
        )

    def edges(self, start: date, periods: int) -> Days:
        """The `periods + 1` days that bound the first periods from `start`."""
        if self.align and start.day > 1:
            start = (start.replace(day=1) + timedelta(days=32)).replace(day=1)
        return self._stepped(start, np.arange(periods + 1))

    def edges_before(self, end: date, periods: int) -> Days:
        """The `periods + 1` days that bound the last periods that are over by `end`."""
        return self._stepped(end.replace(day=1) if self.align else end, np.arange(-periods, 1))

    def _stepped(self, start: date, steps: NDArray[np.int64]) -> Days:
        months, days = self._step()
        if days:
            return np.datetime64(start, "D") + steps * days * ONE_DAY
        month = np.datetime64(start, "M") + steps * months * ONE_MONTH
        last_days = (month + ONE_MONTH).astype("datetime64[D]") - ONE_DAY
        return np.minimum(month.astype("datetime64[D]") + (start.day - 1) * ONE_DAY, last_days)

    def edges_until(self, start: date, end: date) -> Days:
        """The edges of every period from `start` that is over by `end`."""
        edges = self.edges(start, max(int((end - start).days / self.days), 0) + 2)
        return edges[: max(int(np.searchsorted(edges, np.datetime64(end, "D"), side="right")), 1)]


@dataclass(frozen=True)
class Coverage:
    """Reports are complete from `start` up to the day before `end`, except in the half-open `gaps`."""

    start: date
    end: date
    gaps: tuple[tuple[date, date], ...] = ()

    def covers(self, edges: Days) -> NDArray[np.bool_]:
        """Which of the periods between `edges` are wholly observed."""
        first, last = edges[:-1], edges[1:]
        whole = (first >= np.datetime64(self.start, "D")) & (last <= np.datetime64(self.end, "D"))
        for gap_start, gap_end in self.gaps:
            whole &= (last <= np.datetime64(gap_start, "D")) | (first >= np.datetime64(gap_end, "D"))
        return whole

    def observed_days(self, start: date, end: date) -> int:
        """How many days from `start` up to `end` are observed."""
        return int(self.covers(daily_edges(start, end)).sum())

    def count(self, days: Days, edges: Days) -> Floats:
        """How many of the sorted `days` fall in each period; NaN where the period is not wholly observed."""
        return np.where(self.covers(edges), np.diff(np.searchsorted(days, edges)), np.nan)

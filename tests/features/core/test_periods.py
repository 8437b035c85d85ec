from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import InputError
from features.core.periods import Calendar, Coverage, as_date, daily_edges


def days(*texts):
    return np.array(texts, dtype="datetime64[D]")


@given(st.dates(date(1990, 1, 1), date(2040, 1, 1)))
def test_months_match_pandas_calendar_offsets(start):
    expected = [(pd.Timestamp(start) + pd.DateOffset(months=k)).date() for k in range(26)]
    assert Calendar().edges(start, 25).tolist() == expected


@pytest.mark.parametrize(
    ("calendar", "start", "edges"),
    [
        (Calendar(), "2020-01-31", ("2020-01-31", "2020-02-29", "2020-03-31")),
        (Calendar(align=True), "2020-12-02", ("2021-01-01", "2021-02-01", "2021-03-01")),
        (Calendar(align=True), "2020-12-01", ("2020-12-01", "2021-01-01", "2021-02-01")),
        (Calendar("two-weeks"), "2020-01-01", ("2020-01-01", "2020-01-15", "2020-01-29")),
        (Calendar("10d"), "2020-01-01", ("2020-01-01", "2020-01-11", "2020-01-21")),
    ],
)
def test_period_edges(calendar, start, edges):
    assert calendar.edges(as_date(start), 2).tolist() == days(*edges).tolist()


@pytest.mark.parametrize("bad", ["03/04/2020", "", 3.4, "0020-01-01"])
def test_only_iso_dates_are_accepted(bad):
    with pytest.raises(InputError):
        as_date(bad)


def test_dates_reach_from_1900_to_2200():
    assert [as_date("1900-01-01").year, as_date("2200-12-31").year] == [1900, 2200]
    for outside in ("1899-12-31", "2201-01-01"):
        with pytest.raises(InputError, match="outside the years"):
            as_date(outside)


@pytest.mark.parametrize(
    ("calendar", "edges"),
    [
        (Calendar(), ("2020-01-31", "2020-02-29", "2020-03-31")),
        (Calendar(align=True), ("2020-01-01", "2020-02-01", "2020-03-01")),
        (Calendar("3w"), ("2020-02-18", "2020-03-10", "2020-03-31")),
        (Calendar("2m"), ("2019-11-30", "2020-01-31", "2020-03-31")),
    ],
)
def test_the_last_periods_before_a_day(calendar, edges):
    assert calendar.edges_before(date(2020, 3, 31), 2).tolist() == days(*edges).tolist()


@given(st.dates(date(2019, 1, 1), date(2021, 1, 1)), st.integers(-40, 800), st.sampled_from(["month", "week", "day"]))
def test_a_period_is_over_on_the_first_day_after_it(start, span, period):
    calendar, end = Calendar(period), start + timedelta(days=span)
    over = [edge for edge in calendar.edges(start, 900).tolist()[1:] if edge <= end]
    assert calendar.edges_until(start, end).tolist() == [start, *over]


def test_coverage_and_its_gaps_hold_their_first_day_and_not_their_last():
    coverage = Coverage(date(2020, 1, 2), date(2020, 1, 9), ((date(2020, 1, 4), date(2020, 1, 6)),))
    known = coverage.covers(daily_edges(date(2020, 1, 1), date(2020, 1, 11)))
    assert (np.flatnonzero(known) + 1).tolist() == [2, 3, 6, 7, 8]
    assert coverage.observed_days(date(2020, 1, 3), date(2020, 1, 8)) == 3


def test_the_mean_length_of_a_period():
    assert [Calendar(period).days for period in ("10d", "3w", "2m", "year")] == [10, 21, 60.875, 365.25]

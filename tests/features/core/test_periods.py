from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import InputError
from features.core.periods import Calendar, Coverage, as_date
from features.core.tables import Release
from features.counting.defects import Defects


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


def test_unobserved_and_unfinished_periods_are_never_counted_as_zero():
    created = days("2020-01-09", "2020-02-10", "2020-03-09", "2020-03-20", "2020-05-10", "2020-06-11")
    coverage = Coverage(date(2020, 1, 15), date(2020, 6, 20), ((date(2020, 4, 1), date(2020, 4, 10)),))
    counts = Defects({"1.0": created}, created, coverage).counts(Release("1.0", date(2020, 1, 10)), Calendar())
    # Before the export, whole, in the gap, whole and empty, whole; the sixth month is not over.
    np.testing.assert_array_equal(counts, [np.nan, 2, np.nan, 0, 1])


def test_an_undeclared_end_is_judged_by_the_silence_before_the_day():
    created = np.arange(np.datetime64("2020-01-01"), np.datetime64("2020-04-01"))
    defects = Defects({}, created, Coverage(date(2020, 1, 1), date(2020, 4, 1)), end_is_declared=False)
    assert defects.before(date(2020, 4, 3)).coverage.end == date(2020, 4, 3)
    assert defects.before(date(2020, 6, 1)).coverage.end == date(2020, 4, 1)
    assert len(defects.before(date(2020, 1, 11)).all_created) == 10


def test_a_quiet_project_is_not_taken_to_be_silent_after_its_export_ends():
    created = days("2019-09-01", "2019-11-01", "2020-01-01")
    ended = Defects({}, created, Coverage(date(2019, 9, 1), date(2020, 1, 2)), end_is_declared=False)
    assert ended.before(date(2020, 1, 16)).coverage.end == date(2020, 1, 16)
    assert ended.before(date(2020, 1, 17)).coverage.end == date(2020, 1, 2)
    assert ended.before(date(2020, 6, 1)).coverage.end == date(2020, 1, 2)
    going_on = replace(ended, coverage=Coverage(date(2019, 9, 1), date(2020, 9, 1)))
    assert going_on.before(date(2020, 6, 1)).coverage.end == date(2020, 6, 1)


@pytest.mark.parametrize("bad", ["03/04/2020", "", 3.4, "0020-01-01"])
def test_only_iso_dates_are_accepted(bad):
    with pytest.raises(InputError):
        as_date(bad)

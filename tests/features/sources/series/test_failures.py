from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import InputError
from features.sources.series import read_failures
from tests.support.exports import write

NAN = np.nan


@pytest.mark.parametrize(
    ("content", "kind", "ends", "counts"),
    [
        ("period_end,count\n2.5,5\n4,1200\n9,0\n", "counts", [2.5, 4, 9], [5, 1200, 0]),
        ("Test log\n\nWoche;Anzahl\n1;5\n2;1.200\n3;0\nSumme;1.205\n", "counts", [1, 2, 3], [5, 1200, 0]),
        ("week,count\n0,5\n1,3\n2,4\n4,1\n", "counts", [1, 2, 3, 4, 5], [5, 3, 4, NAN, 1]),
        ("period_end,count\n3,1\n2,\n1,5\n0,0\n", "counts", [1, 2, 3], [5, NAN, 1]),
        ("1 5\n2 3\n", "counts", [1, 2], [5, 3]),
        ("count\n5\n3\n", "counts", [1, 2], [5, 3]),
        ("T,CFC\n1,5\n2,\n3,9\n", "cumulative counts", [1, 3], [5, 4]),
        ("month,bugs\n2020-01,5\n2020-02,3\n2020-04,1\n", "counts", [31, 60, 91, 121], [5, 3, NAN, 1]),
        ("period_end,count\n2020-01-31,5\n2020-02-29,3\n", "counts", [31, 60], [5, 3]),
        ("date,count\n2020-01-01,5\n2020-02-01,3\n", "counts", [31, 60], [5, 3]),
        ("week,count\n2020-01-06,5\n2020-01-13,3\n", "counts", [7, 14], [5, 3]),
        ("date\n2020-01-03\n2020-01-01\n2020-01-03\n", "failure dates", [1, 2, 3], [1, 0, 2]),
        ("FN,FT\n1,3\n2,33\n3,33\n", "failure times", [3, 33], [1, 2]),
        ("time between failures\n3\n30\n0\n2\n", "times between failures", [3, 33, 35], [1, 2, 1]),
    ],
)
def test_each_form(tmp_path, content, kind, ends, counts):
    failures = read_failures(write(tmp_path, content))
    assert failures.kind == kind
    np.testing.assert_array_equal(failures.period_ends, ends)
    np.testing.assert_array_equal(failures.counts, counts)
    assert (failures.unit == "day") == (failures.start is not None) == ("2020" in content)


def test_failure_dates_over_years_are_counted_by_day(tmp_path):
    failures = read_failures(write(tmp_path, "created\n2020-01-01\n2020-01-07\n2020-12-31\n"))
    assert (failures.start, failures.period_ends[-1], failures.counts[0]) == (date(2020, 1, 1), 366, 1)


def test_counts_that_look_like_running_totals_get_a_warning(tmp_path):
    assert "cumulative" in read_failures(write(tmp_path, "count\n3\n8\n12\n14\n15\n")).warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("period_end,count\n", "no rows"),
        ("period_end,count\n1,5\n2,-1\n", "row 3.*negative"),
        ("period_end,count\n1,5\n2,1.5\n", "row 3.*whole number"),
        ("period_end,count\n1,5\n1,3\n", "row 3.*twice"),
        ("period_end,count\n4,5\n2,3\n9,1\n", "row 3.*earlier"),
        ("period_end,count\n1,5\n,3\n", "row 3.*no time"),
        ("period_end,count\n1,5\n2,many\n", "row 3.*not a number"),
        ("time,cumulative\n1,5\n2,4\n", "row 3.*less than"),
        ("period_end\n1\n2\n", "no counts"),
        ("3\n8\n12\n", "does not say"),
        ("date,count\n01/02/2020,5\n01/03/2020,3\n", "ambiguous"),
    ],
)
def test_faults_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_failures(write(tmp_path, content))


@given(
    text=st.sampled_from(
        ["period_end,count\n1,5\n2,3\n4,0\n", "month,cumulative\n2020-01,5\n2020-02,9\n", "FT\n3\n33\n"]
    ),
    at=st.integers(0, 40),
    removed=st.integers(0, 8),
    inserted=st.text('019.,;"\n-e', max_size=5),
)
def test_damage_gives_a_valid_series_or_our_own_error(tmp_path, text, at, removed, inserted):
    try:
        failures = read_failures(write(tmp_path, text[:at] + inserted + text[at + removed :]))
    except InputError as error:
        assert "export" in str(error)
    else:
        assert (np.diff(failures.period_ends, prepend=0) > 0).all()
        assert not (failures.counts < 0).any()


def test_the_classic_series_are_read_as_written(shared):
    for path in set(shared.glob("classic/*.csv")) - {shared / "classic" / "reference.csv"}:
        failures = read_failures(path)
        written = np.loadtxt(path, delimiter=",", skiprows=1)
        np.testing.assert_array_equal(np.column_stack([failures.period_ends, failures.counts]), written)

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from features.core.periods import Calendar, Coverage
from features.core.tables import Release
from features.counting.defects import Defects


def days(*texts):
    return np.array(texts, dtype="datetime64[D]")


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


@pytest.mark.parametrize(
    ("offsets", "longest_silence"),
    [
        ([0], 4),  # the least
        ([0, 10], 80),  # eight times the mean gap
        ([0, 1, 2, 9], 24),
        ([0, *range(500, 600, 2)], 16),  # only the last fifty reports set the pace
    ],
)
def test_a_silence_of_over_eight_usual_gaps_is_taken_for_the_end(offsets, longest_silence):
    created = np.datetime64("2020-01-01") + np.array(offsets)
    defects = Defects({}, created, Coverage(date(2020, 1, 1), date(2030, 1, 1)), end_is_declared=False)
    last = created[-1].item()
    still_open = last + timedelta(days=longest_silence)
    assert defects.before(still_open).coverage.end == still_open
    assert defects.before(still_open + timedelta(days=1)).coverage.end == last + timedelta(days=1)


def test_what_happens_on_a_day_is_not_known_that_morning():
    created, resolved = days("2020-01-05", "2020-02-04", "2020-02-05"), days("2020-01-06", "2020-02-05")
    defects = Defects({"1": created}, created, Coverage(date(2020, 1, 1), date(2021, 1, 1)), {"1": resolved}, resolved)
    known, release = defects.before(date(2020, 2, 5)), Release("1", date(2020, 1, 5))
    assert (len(known.days("1")), len(known.all_created), len(known.all_resolved)) == (2, 2, 1)
    assert known.counts(release, Calendar()).tolist() == [2]
    assert known.counts(release, Calendar(), by="resolved").tolist() == [1]

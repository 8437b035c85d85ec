from datetime import date

import pytest

from features.core.periods import Coverage
from features.core.predictor import Window
from features.families.usage import user_reports as usage
from tests.support.reports import tracker_of

MARCH = Window("1.1", date(2020, 3, 1), date(2020, 4, 1))


def other(day, kind, reporter):
    return {"created": day, "type": kind, "is_bug": False, "reporter": reporter}


def test_every_predictor_on_a_month_counted_by_hand():
    tracker = tracker_of(
        {"created": "2020-02-20", "reporter": "a", "component": "old"},
        {"created": "2020-03-02", "reporter": "a", "component": "core;ui", "versions": "1.0.0;1.0.1"},
        {"created": "2020-03-02", "reporter": "b", "component": "ui", "versions": "1.0.1"},
        other("2020-03-03", "New Feature", "b"),
        other("2020-03-03", "Story", "b"),
        other("2020-03-07", "Improvement", "c"),  # a Saturday
        other("2020-03-08", "Sub-task", "d"),
        other("2020-03-11", "Documentation", "d"),
        {**other("2020-03-11", "", "d"), "labels": "question"},
        other("2020-04-01", "Story", "e"),
    )
    [values] = usage.measure(tracker, [MARCH]).values
    assert values == {
        "NonDefectReports": 6,
        "FeatureRequests": 2,
        "ImprovementRequests": 1,
        "TaskReports": 1,
        "DocumentationReports": 1,
        "SupportRequests": 1,
        "Reporters": 4,
        "NewReporters": 3,
        "OneTimeReporters": 2,
        "ReportDayShare": 5 / 10,
        "WeekendReportShare": 2 / 8,
        "ComponentsReported": 2,
        "VersionsInUse": 2,
    }
    assert values.keys() == {predictor.name for predictor in usage.PREDICTORS}


def test_fields_that_the_export_lacks_so_far_are_missing():
    tracker = tracker_of({"created": "2020-03-02"}, other("2020-04-01", "Story", "a"))
    assert usage.measure(tracker, [MARCH]).values[0].keys() == {"ReportDayShare", "WeekendReportShare"}


@pytest.mark.parametrize(("start", "expected"), [(date(2020, 3, 12), 31 / 20), (date(2020, 3, 20), None)])
def test_a_partly_observed_period_is_scaled_up_or_missing(start, expected):
    tracker = tracker_of(other("2020-03-25", "Story", "a"), coverage=Coverage(start, date(2021, 1, 1)))
    assert usage.measure(tracker, [MARCH]).values[0].get("NonDefectReports") == expected

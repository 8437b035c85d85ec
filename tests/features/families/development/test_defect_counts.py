import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from features.core.periods import DAYS_PER_MONTH, Coverage
from features.core.predictor import Window
from features.counting.defects import Defects
from features.families.development.defect_counts import PREDICTORS, measure

ORIGIN = date(2020, 1, 1)


def on(offset):
    return ORIGIN + timedelta(days=offset)


def days(*offsets):
    return np.datetime64(ORIGIN) + np.array(sorted(offsets), dtype=int)


def defects_of(created, end=1000, gaps=(), resolved=()):
    every = days(*(offset for offsets in created.values() for offset in offsets))
    created = {name: days(*offsets) for name, offsets in created.items()}
    return Defects(created, every, Coverage(ORIGIN, on(end), gaps), all_resolved=days(*resolved))


def windows_of(**dates):
    ends = [on(offset) for offset in dates.values()]
    return [Window(name, start, end) for name, start, end in zip(dates, [None, *ends], ends, strict=False)]


THREE = windows_of(v1=100, v2=200, v3=400)
REPORTS = {"v1": [5, 99, 100, 150, 200, 399, 400], "v2": [199, 200, 300], "v3": [250, 309, 310, 399, 400], "x": [260]}


def test_counts_match_those_worked_out_on_paper():
    first, second, third = measure(defects_of(REPORTS, resolved=[50, 200, 399, 400]), THREE).values
    expected = {
        "PeriodDays": 200,
        "MainLineDays": 200,
        "DevelopmentDefects": 4,
        "LateDevelopmentDefects": 2,
        "EarlierFieldDefects": 4,
        "PreviousFieldDefects": 2,
        "BugsReported": 9,
        "BugsResolved": 2,
        "OpenBugs": 11,
    }
    assert {name: third[name] for name in expected} == expected
    assert set(third) == {predictor.name for predictor in PREDICTORS}
    assert (second["EarlierFieldDefects"], first["DevelopmentDefects"]) == (2, 2)
    assert not {"PeriodDays", "EarlierFieldDefects", "FieldInflow"} & set(first)


def test_a_report_a_day_is_a_month_of_days_however_it_is_weighted():
    values = measure(defects_of({"v1": range(100, 200), "v2": range(200)}), THREE[:2]).values[1]
    for name in ("FieldInflow", "RecentFieldInflow", "DevelopmentInflow"):
        assert values[name] == pytest.approx(DAYS_PER_MONTH)


@pytest.mark.parametrize(("name", "months"), [("FieldInflow", 12), ("RecentFieldInflow", 1)])
def test_one_report_fades_as_a_geometric_series(name, months):
    ratio = math.exp(-1 / (months * DAYS_PER_MONTH))
    expected = DAYS_PER_MONTH * ratio**30 * (1 - ratio) / (1 - ratio**100)
    assert measure(defects_of({"v1": [169]}), THREE[:2]).values[1][name] == pytest.approx(expected)


def test_an_older_line_reads_only_its_own_inflow():
    windows = [replace(window, release=name) for window, name in zip(THREE, ["1.0", "2.0", "1.1"], strict=True)]
    values = measure(defects_of({"1.0": range(100, 400), "2.0": [*range(200, 400)] * 5}), windows).values[2]
    assert values["FieldInflow"] == pytest.approx(DAYS_PER_MONTH)
    assert values["EarlierFieldDefects"] == 1200
    assert "MainLineDays" not in values


@pytest.mark.parametrize("declared", [True, False])
def test_nothing_from_the_release_day_on_matters(declared):
    known = {name: [offset for offset in offsets if offset < 400] for name, offsets in REPORTS.items()}
    later = {name: [*offsets, 400, 401, 900] for name, offsets in known.items()}
    cut, whole = (replace(d, end_is_declared=declared) for d in (defects_of(known, end=400), defects_of(later)))
    assert measure(cut, THREE).values == measure(whole, [*THREE, Window("v4", on(400), on(800))]).values[:3]


def test_a_gap_is_missing_and_not_zero():
    daily = {"v1": [*range(100, 250), *range(300, 400)]}
    values = measure(defects_of(daily, gaps=((on(250), on(300)),)), THREE).values[2]
    assert (values["EarlierFieldDefects"], values["FieldInflow"]) == pytest.approx((200, DAYS_PER_MONTH))
    assert "EarlierFieldDefects" not in measure(defects_of(daily, gaps=((on(220), on(390)),)), THREE).values[2]


def test_without_reports_only_the_dates_are_known():
    assert measure(defects_of({}, end=0), THREE).values[1] == {"PeriodDays": 100, "MainLineDays": 100}

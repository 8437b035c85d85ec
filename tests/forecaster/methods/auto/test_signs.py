from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from features.core.tables import Release
from features.core.versions import VersionRule
from forecaster.methods.auto.auto_method import AutoMethod
from forecaster.methods.auto.cadence import slowing
from forecaster.methods.auto.signs import Signs
from forecaster.timeline.candidates import candidate_tags
from tests.support.handover import START, build, day, handover
from tests.support.repositories import Builder


def test_the_share_counts_the_last_month_s_reports_on_a_release_to_come():
    reports = {"1.0": [day(n) for n in range(100)], "1.1": [day(n) for n in range(93, 120)], "2019.1": [day(99)] * 10}
    defects = build([Release("1.0", START)], reports, day(200)).defects
    assert Signs.on(day(100), ["1.0"], defects, ()).share == 7 / (30 + 7 + 10 + 3)
    assert Signs.on(day(100), ["1.0", "1.1"], defects, ()).share == 0


def test_only_a_recent_candidate_of_a_release_to_come_is_a_sign(tmp_path):
    repository = Builder(tmp_path)
    for tag, tagged in {"v1.0.1-rc1": "2020-03-01", "v1.1.0-rc1": "2020-03-10", "v1.1.0-src": "2020-03-20"}.items():
        repository.commit({"NEWS": tag}, tag=tag, day=tagged)
    candidates = candidate_tags(repository.open(), VersionRule(), None)
    days = date(2020, 3, 10), date(2020, 4, 1), date(2020, 6, 1)
    found = [Signs.on(when, ["1.0"], None, candidates).candidate for when in days]
    assert found == [None, Release("1.1", date(2020, 3, 10), "v1.1.0-rc1"), None]


def test_a_candidate_brings_the_hand_over_forward_unless_the_date_is_given():
    project = handover()
    release = project.release("1.6")
    model = AutoMethod().train(project.history(release.date))
    target = project.target(release, day(1440 + 90), 24, AutoMethod.extractors)
    tagged = replace(target, candidates=(Release("1.7", day(1440 + 80), "v1.7-rc1"),))
    assert model.predict(tagged).expected[3:].sum() < 0.8 * model.predict(target).expected[3:].sum()
    assert "v1.7-rc1" in model.predict(tagged).reasons[-1]
    planned = [model.predict(replace(each, next_release=day(1680))).expected for each in (target, tagged)]
    np.testing.assert_array_equal(*planned)


def test_slowing_sets_the_last_gap_against_the_recent_ones():
    assert slowing([]) == 0
    assert slowing([6, 6, 6]) == pytest.approx(0)
    assert slowing([3, 12]) == pytest.approx(np.log(4) * 0.8 / 1.8)

from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecaster import InputError, Project
from forecaster.timeline.observed import observed_so_far
from tests.support.repositories import Builder

REPORTS = [
    ("2020-01-01", "Bug", "1.0"),
    ("2020-03-01", "Bug", "1.1"),
    ("2020-03-31", "Task", "1.1"),
    ("2020-04-01", "Bug", "1.1"),
    ("2020-04-10", "Bug", "1.1"),
    ("2020-04-11", "Bug", "1.1"),
]
RELEASES = pd.DataFrame({"release": ["1.0", "1.1", "1.2"], "date": ["2020-01-01", "2020-03-01", "2020-04-11"]})
DAY = date(2020, 4, 11)


def load(**settings):
    reports = pd.DataFrame(REPORTS, columns=["created", "type", "versions"])
    return Project.load(reports, RELEASES, until="2021-01-01", **settings)


@pytest.fixture(scope="module")
def project():
    return load()


def test_a_day_s_own_reports_and_releases_are_not_yet_known(project):
    history, target = project.history(DAY), project.target(project.release("1.1"), DAY, horizon=3)
    assert [release.name for release in history.releases] == ["1.0", "1.1"]
    assert [release.name for release in target.others] == ["1.0"]
    np.testing.assert_array_equal(target.observed, [1, np.nan, np.nan])
    assert project.bugs_before(DAY)["created"].dt.strftime("%m-%d").tolist() == ["01-01", "03-01", "04-01", "04-10"]
    assert project.actual(project.release("1.1"), 3).tolist() == [1, 3, 0]
    assert len(project.placed_reports()) == len(REPORTS)


def test_a_month_under_way_counts_its_days_so_far(project):
    observed = observed_so_far(project.target(project.release("1.1"), DAY, horizon=3))
    assert observed.counts.tolist() == [1, 2, 0]
    assert observed.shares == pytest.approx([1, 10 / 30, 0])
    assert observed.bounds.tolist() == [date(2020, 3, 1), DAY]


def test_a_release_candidate_is_known_from_the_day_after_its_tag(tmp_path):
    repository = Builder(tmp_path / "repo")
    repository.commit({"main.c": "int a;"}, day="2020-04-05T12:00:00+0000")
    repository.git("tag", "v1.2-rc1")
    project = load(repo=tmp_path / "repo")
    known = [project.target(project.release("1.1"), date(2020, 4, day)).candidates for day in (5, 6)]
    assert [[candidate.name for candidate in each] for each in known] == [[], ["1.2"]]


def test_the_horizon_has_limits(project):
    release = project.release("1.1")
    assert [len(project.target(release, horizon=horizon).edges) for horizon in (1, 3660)] == [2, 3661]
    for horizon in (0, 3661):
        with pytest.raises(InputError, match="from 1 to 3660"):
            project.target(release, horizon=horizon)

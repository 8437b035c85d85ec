from datetime import timedelta

import numpy as np
import pytest

from features.core.tables import Release
from tests.support.handover import START, build, day, handover

pytestmark = pytest.mark.filterwarnings("ignore::features.core.errors.ModelWarning")


@pytest.fixture(scope="module")
def project():
    return handover([60] * 10, tail=0.3)


def reports_on(project, names, edges):
    return sum(np.diff(np.searchsorted(project.defects.days(name), edges)) for name in names)


def test_the_load_adds_the_tails_of_the_live_releases(project):
    forecast = project.forecast("1.6", horizon=7)
    load = forecast.load
    np.testing.assert_array_equal(load.releases["1.6"], forecast.expected)
    assert load.assumed is None
    assert {"1.4", "1.5"} <= set(load.releases) <= {f"1.{n}" for n in range(7)}
    earlier = reports_on(project, [f"1.{n}" for n in range(6)], load.edges).sum()
    assert (load.total - forecast.expected).sum() == pytest.approx(earlier, rel=0.3)


def test_the_previous_release_hands_over_to_one_that_has_not_shipped_yet(project):
    load = project.forecast("1.6", as_of=project.release("1.6").date - timedelta(days=90)).load
    assert load.releases["1.5"][2] < 0.4 * 60


def test_later_releases_are_assumed_only_when_asked_and_keep_the_load_level(project):
    alone, streamed = (project.forecast("1.5", assume_later_releases=asked).load for asked in (False, True))
    actual = reports_on(project, project.defects.created, streamed.edges)
    assert alone.total[18:].mean() < 0.2 * actual[18:].mean()
    assert streamed.total[12:].mean() == pytest.approx(actual[12:].mean(), rel=0.2)


def test_the_assumed_stream_starts_on_the_planned_date(project):
    planned = project.calendar.edges(project.release("1.5").date, 10)[-1].item()
    assumed = project.forecast("1.5", next_release=planned, assume_later_releases=True).load.assumed
    assert assumed[:10].max() < 1e-6
    assert assumed[10] > 40


@pytest.mark.parametrize("method", ["auto", "moving-average:2"])
def test_after_the_release_past_periods_hold_actual_counts_and_successors_count(project, method):
    as_of = project.calendar.edges(project.release("1.5").date, 10)[-1].item()
    load = project.forecast("1.5", method, as_of=as_of).load
    assert load.releases["1.6"][10] > 20
    np.testing.assert_allclose(load.total[:10], reports_on(project, load.releases, load.edges)[:10], atol=1e-6)


def test_a_release_that_has_been_silent_for_a_year_is_not_live():
    releases = [Release(f"1.{n}", day(500 * n)) for n in range(3)]
    reports = {"1.0": [day(n) for n in range(400)], "1.1": [day(n) for n in range(500, 1000)]}
    assert list(build(releases, reports, day(1000), START).forecast("1.2").load.releases) == ["1.1", "1.2"]

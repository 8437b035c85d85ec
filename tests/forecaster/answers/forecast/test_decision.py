import math

import numpy as np
import pytest
from scipy import stats

from forecaster import InputError
from forecaster.answers.forecast.decision import Decision, Gate, Staffing
from forecaster.views.answers.decision_layout import verdict
from forecaster.views.layouts import document_of
from tests.support.results import small_project, with_counts


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return small_project(tmp_path_factory.mktemp("project"))


@pytest.fixture(scope="module")
def poisson(project):
    """Three months of independent Poisson counts, whose total is Poisson(35)."""
    means = [20, 10, 5]
    return with_counts(project.forecast("1.3", horizon=3), means, np.random.default_rng(0).poisson(means, (200_000, 3)))


@pytest.mark.parametrize("confidence", [0.5, 0.9, 0.99])
def test_reserves_match_the_poisson_quantiles(poisson, confidence):
    needs = Staffing(2.5, 100, confidence).needs(poisson)
    assert list(needs["hours"].expected) == [50, 25, 12.5]
    assert list(needs["hours"].reserve) == list(2.5 * stats.poisson.ppf(confidence, [20, 10, 5]))
    assert needs["cost"].total_expected == 3500
    assert needs["cost"].total_reserve == 100 * stats.poisson.ppf(confidence, 35)


def test_months_that_rise_together_need_a_larger_reserve(poisson):
    together = with_counts(poisson, poisson.expected, np.sort(poisson.draws, axis=0))
    need = Staffing(1).needs(together)["hours"]
    assert need.total_reserve == need.reserve.sum() > Staffing(1).needs(poisson)["hours"].total_reserve


@pytest.mark.parametrize("as_of", ["2017-03-15", "2017-04-14"])
def test_months_that_are_over_need_no_staff(project, as_of):
    forecast = project.forecast("1.3", horizon=6, as_of=as_of)
    decision = Decision(forecast, Staffing(hours_per_report=2))
    staffing = decision.to_dict()["staffing"]
    assert [period["start"] for period in staffing["periods"]] == [
        "2017-03-15",
        "2017-04-15",
        "2017-05-15",
        "2017-06-15",
    ]
    assert staffing["periods"][0]["end"] == "2017-04-15"
    assert staffing["total"]["expected_hours"] == pytest.approx(2 * forecast.expected[2:].sum())
    np.testing.assert_allclose(decision.to_frame()["expected_hours"], [np.nan, np.nan, *2 * forecast.expected[2:]])


def test_a_horizon_that_is_over_needs_nothing(project):
    decision = Decision(project.forecast("1.3", horizon=2, as_of="2018-01-01"), Staffing(cost_per_report=5))
    assert decision.to_dict()["staffing"]["total"]["reserve_cost"] == 0
    assert "nothing left to staff" in document_of(decision).alerts[-1]


def test_a_gate_fails_only_above_its_limit(poisson):
    high = stats.poisson.ppf(0.9, 35)
    gates = [Gate(35), Gate(34.9), Gate(high, "high"), Gate(high - 1, "high"), None]
    assert [Decision(poisson, gate=gate).passed for gate in gates] == [True, False, True, False, True]
    assert Gate(40).chance_above(poisson) == pytest.approx(stats.poisson.sf(40, 35), abs=0.005)


def test_a_narrow_failure_shows_its_margin(poisson):
    forecast = with_counts(poisson, [20.004, 10, 5], poisson.draws)
    assert "the expected total, 35.004, is above the limit of 35." in verdict(Gate(35), forecast)


def test_alone_a_decision_is_its_forecast(poisson):
    assert Decision(poisson).to_dict() == poisson.to_dict()


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        *((Staffing, each) for each in [(), (0,), (-1,), (math.nan,), (None, math.inf), (1, 1, 90), (1, 1, math.nan)]),
        *((Staffing, each) for each in [(1, 1, 0), (1, 1, 1), (1, 1, 0.9, {"minor": -1})]),
        *((Gate, each) for each in [(-1,), (math.nan,), (math.inf,), (1, "low")]),
    ],
)
def test_senseless_settings_are_refused(kind, arguments):
    with pytest.raises(InputError):
        kind(*arguments)


def test_a_gate_may_allow_none_and_a_severity_may_take_no_time(poisson):
    assert not Gate(0).passes(poisson)
    with pytest.raises(InputError, match="need a workload"):
        Staffing(hours_by_severity={"trivial": 0}).needs(poisson)

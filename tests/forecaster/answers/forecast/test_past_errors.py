import numpy as np
import pytest

from features.core.periods import Calendar
from features.core.tables import Release
from forecaster.answers.forecast.forecast import estimate_of
from forecaster.answers.forecast.past_errors import with_draws
from forecaster.answers.forecast.record import PastForecast, Record
from forecaster.methods.base import Prediction
from forecaster.timeline.history import Target
from tests.support.handover import START

CURVE = 40 * np.exp(-0.1 * np.arange(24))


def simulate(record, curve=CURVE, observed=(), draws=1000, seed=0):
    counts = np.concatenate([observed, np.full(len(curve) - len(observed), np.nan)])
    edges = Calendar().edges(START, len(curve))
    target = Target(Release("9", START), edges[len(observed)].item(), edges, {}, counts)
    return with_draws(Prediction(curve), target, record, draws, seed)


def record_of(actuals):
    return Record(tuple(PastForecast(str(n), CURVE, None, actual) for n, actual in enumerate(actuals)))


def interval(prediction, level=0.8):
    return estimate_of(prediction.expected, prediction.draws, level)[1:]


def test_a_good_record_gives_a_narrower_interval_than_none():
    (low, high), (blind_low, blind_high) = interval(simulate(record_of([CURVE] * 12))), interval(simulate(Record()))
    assert blind_low < low < CURVE.sum() < high < blind_high


def test_a_method_that_ran_high_keeps_its_curve_and_gets_an_interval_below_it():
    prediction = simulate(record_of([CURVE / 10] * 12))
    np.testing.assert_array_equal(prediction.expected, CURVE)
    assert interval(prediction)[0] < CURVE.sum() / 10
    assert np.median(prediction.draws.sum(axis=1)) < CURVE.sum() / 4


def test_curves_that_outlasted_the_truth_lower_only_the_late_months():
    steeper = CURVE / (1.5 + np.arange(24)) ** 1.5
    typical = np.median(simulate(record_of([steeper * CURVE.sum() / steeper.sum()] * 12)).draws, axis=0)
    assert typical[0] > CURVE[0]
    assert typical[12] < CURVE[12] / 2


@pytest.mark.parametrize("level", [0.5, 0.8, 0.95])
def test_totals_are_covered_as_often_as_claimed(level):
    generator, hits = np.random.default_rng(0), []
    for seed in range(120):
        *past, actual = generator.poisson(CURVE * generator.lognormal(-0.4, 0.9, (9, 1))).astype(float)
        low, high = interval(simulate(record_of(past), draws=200, seed=seed), level)
        hits.append(low <= actual.sum() <= high)
    assert np.mean(hits) == pytest.approx(level, abs=0.12)


def test_own_counts_correct_the_rest_and_narrow_it():
    record = record_of([CURVE * 2, CURVE / 2] * 4)
    updated = simulate(record, observed=np.round(CURVE[:12] / 5))
    assert updated.expected[12:].sum() == pytest.approx(CURVE[12:].sum() / 5, rel=0.35)
    assert (updated.draws[:, :12] == np.round(CURVE[:12] / 5)).all()
    assert "move the rest" in updated.reasons[-1]


@pytest.mark.parametrize("size", [0.0, 1e15])
def test_a_degenerate_curve_still_gets_finite_draws_that_allow_some_reports(size):
    prediction = simulate(record_of([CURVE] * 3), np.full(24, size), observed=[5.0, 5.0])
    assert np.isfinite(prediction.draws).all()
    assert prediction.draws[:, 2:].any()

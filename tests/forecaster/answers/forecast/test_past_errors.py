from datetime import timedelta

import numpy as np
import pytest
from scipy import stats

from features.core.periods import Calendar, Coverage
from features.core.tables import Release
from features.counting.defects import Defects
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


@pytest.mark.parametrize("ratios", [(), (3,), (0.1, 2, 1, 8, 0.5)])
def test_the_total_follows_students_t_around_the_past_errors(ratios):
    """With two assumed releases of no bias and a spread of 1, and each past one weighing 0.85 of the next."""
    flat = np.full(24, 1e4)
    record = Record(tuple(PastForecast(str(n), flat, None, 1.02 * flat * ratio) for n, ratio in enumerate(ratios)))
    errors, weights = np.log(ratios), 0.85 ** np.arange(len(ratios))[::-1]
    evidence = weights.sum() + 2
    centre = weights @ errors / evidence
    scale = np.sqrt((weights @ (errors - centre) ** 2 + 2) * (evidence + 1)) / evidence
    found = np.log(simulate(record, flat, draws=40_000).draws.sum(axis=1) / (1.02 * flat.sum()))
    shares = [0.025, 0.1, 0.5, 0.9, 0.975]
    assert stats.t.cdf(np.quantile(found, shares), evidence + 2, centre, scale) == pytest.approx(
        shares, rel=0.12, abs=0.004
    )
    assert np.median(found) == pytest.approx(centre, abs=0.04)


def test_a_month_s_noise_is_gamma_and_its_weeks_share_it():
    edges, flat = Calendar("week").edges(START, 104), np.full(104, 1e6)
    target = Target(Release("9", START), START, edges, {}, np.full(104, np.nan))
    weeks = np.log1p(with_draws(Prediction(flat), target, Record(), 4000, 0).draws[:, 92:])
    # Weeks 93 to 96 have their middles in month 22, and weeks 97 to 100 in month 23.
    assert np.std(weeks[:, 3] - weeks[:, 0]) < 0.1
    assert np.var(weeks[:, 4] - weeks[:, 3]) == pytest.approx(2 * stats.loggamma.var(3), rel=0.08)


def test_an_update_is_the_posterior_of_the_level():
    """One period has no tilt, so Bayes' rule on a grid gives the answer: Student's t times the negative binomial."""
    edges = Calendar("30d").edges(START, 1)
    day, created = edges[0].item() + timedelta(days=10), np.full(40, edges[0])
    known = Defects({"9": created}, created, Coverage(START, day))
    target = Target(Release("9", START), day, edges, {}, np.array([np.nan]), defects=known)
    updated = with_draws(Prediction(np.array([30.0])), target, Record(), 20_000, 0)
    levels, curve = np.linspace(-10, 10, 2001), 30 + 0.02 * 31
    weights = stats.t.pdf(levels, 4, scale=1.5**0.5) * stats.nbinom.pmf(40, 3, 3 / (3 + curve * np.exp(levels) / 3))
    rest = curve * np.exp(weights @ levels / weights.sum()) * 2 / 3
    assert updated.expected[0] == pytest.approx(40 + rest, rel=0.002)
    assert np.log(updated.draws - 39).mean() == pytest.approx(
        np.log(rest) + stats.loggamma.mean(3) - np.log(3), abs=0.04
    )


@pytest.mark.parametrize("tilt", [-1.0, 0.5])
def test_a_steady_error_in_the_tilt_is_learned(tilt):
    ages = 1.5 + np.arange(24)
    actual = 1e4 * ages**tilt
    record = Record(tuple(PastForecast(str(n), np.full(24, actual.mean()), None, actual) for n in range(40)))
    logs = np.log(simulate(record, np.full(24, 1e6), draws=20_000).draws).mean(axis=0)
    past = 1 / 0.15  # what an endless record weighs
    assert np.polyfit(np.log(ages), logs, 1)[0] == pytest.approx(tilt * past / (past + 2), abs=0.03)

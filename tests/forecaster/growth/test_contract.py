"""What every curve must do."""

import json
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from forecaster import Observations, analyse
from forecaster.growth import Status, fit, fit_many, fit_times
from forecaster.growth.curves import CURVES, get_curve
from tests.support.growth import PUBLISHED, expected_counts, simulated_counts, simulated_times

pytestmark = [pytest.mark.parametrize("model", CURVES), pytest.mark.filterwarnings("error")]
ESTIMATORS = pytest.mark.parametrize("estimator", ["likelihood", "least-squares"])
UNEQUAL_ENDS = np.cumsum(np.tile([0.5, 1.0, 1.7], 10))
NAN = float("nan")


def test_it_is_the_published_formula(model):
    formula, parameters = PUBLISHED[model]
    curve = get_curve(model)
    assert curve.parameter_names == tuple(parameters)
    np.testing.assert_allclose(curve.cumulative(UNEQUAL_ENDS, parameters), formula(UNEQUAL_ENDS, **parameters))
    np.testing.assert_allclose(curve.expected([0, *UNEQUAL_ENDS], parameters), expected_counts(model, UNEQUAL_ENDS))
    assert curve.clip(parameters) == parameters


@given(values=st.lists(st.floats(), min_size=6, max_size=6))
def test_any_clipped_parameters_give_finite_counts_that_are_not_negative(model, values):
    curve = get_curve(model)
    parameters = curve.clip(values[: len(curve.parameter_names)])
    counts = curve.expected(np.arange(121), parameters)
    assert np.isfinite(counts).all() and (counts >= 0).all()
    assert curve.clip(parameters) == parameters


@ESTIMATORS
def test_it_recovers_its_parameters_from_exact_counts_in_unequal_periods_with_gaps(model, estimator):
    formula, truth = PUBLISHED[model]
    counts = expected_counts(model, UNEQUAL_ENDS)
    if estimator == "least-squares":  # which fits m(t) as published, also where m(0) is not zero
        counts[0] += formula(np.zeros(1), **truth)[0]
    counts[[4, 5, 20]] = NAN
    result = fit(UNEQUAL_ENDS, counts, model, estimator)
    assert result.parameters == pytest.approx(truth, rel=0.02)
    assert result.status is Status.OK
    assert result.total_is_finite == (model not in ("logarithmic", "power", "geometric"))


def test_its_log_likelihood_is_poisson_and_no_worse_than_the_truth(model):
    ends, counts = simulated_counts(model)
    if get_curve(model).restart:  # as a Poisson process, which only least squares takes it for
        result = fit(ends, counts, model, "least-squares")
        assert result.log_likelihood == pytest.approx(poisson.logpmf(counts, result.fitted).sum())
        return
    result = fit(ends, counts, model)
    means = get_curve(model).expected([0, *ends], result.parameters)
    assert result.log_likelihood == pytest.approx(poisson.logpmf(counts, means).sum())
    assert result.log_likelihood >= poisson.logpmf(counts, expected_counts(model, ends)).sum()
    assert result.log_likelihood >= fit(ends, counts, model, "least-squares").log_likelihood - 1e-6
    assert result.aic == pytest.approx(2 * len(result.parameters) - 2 * result.log_likelihood)


def test_its_log_likelihood_of_failure_times_is_the_exact_one_and_no_worse_than_the_truth(model):
    formula, truth = PUBLISHED[model]
    times = simulated_times(model)

    def exact(parameters):
        if get_curve(model).restart:  # each wait is exponential, at the rate after so many reports
            a, b, before = *parameters.values(), np.arange(len(times) + 1)
            rates = b * (a - before) if model == "jelinski-moranda" else a * b * np.exp(-before / a)
            return np.log(rates[:-1]).sum() - rates @ np.diff([0, *times, 30])
        rates = (formula(times * (1 + 1e-6), **parameters) - formula(times, **parameters)) / (times * 1e-6)
        return np.log(rates).sum() - np.diff(formula(np.array([0.0, 30.0]), **parameters))[0]

    result = fit_times(times, model, until=30)
    assert result.log_likelihood == pytest.approx(exact(result.parameters), abs=0.01)
    assert result.log_likelihood >= exact(truth)


def test_it_says_when_to_stop_and_how_it_predicted_and_prints_no_nan(model):
    formula, truth = PUBLISHED[model]
    ends = np.arange(2.0, 31, 2)
    analysis = analyse(
        Observations.of_counts(ends, expected_counts(model, ends)), model, costs=(1, 4, 6), reliability=0.5, mission=1
    )
    grid = np.arange(15, 600, 0.1)
    with np.errstate(over="ignore"):
        found, soon = formula(grid, **truth), formula(grid + 1, **truth)
    stopping = analysis.stopping
    for moment, true in (
        (stopping.cheapest, grid[np.argmin(3 * grid - 3 * found)]),
        (stopping.reached, grid[np.argmax(soon - found < np.log(2))]),
    ):
        if model != "power":  # whose rate is still above both at the end of the grid
            assert moment.time.expected == pytest.approx(true, rel=0.03) and moment.time.low <= true <= moment.time.high
    predictions = pickle.loads(pickle.dumps(analysis)).fits[0].predictions
    assert len(predictions.u) == 8 and ((predictions.u >= 0) & (predictions.u <= 1)).all()
    assert json.loads(json.dumps(analysis.to_dict(), allow_nan=False))["fits"][0]["prequential_log_likelihood"] < 0


def test_the_unit_of_time_does_not_matter(model):
    ends, counts = simulated_counts(model)
    months, seconds = fit(ends, counts, model), fit(ends * 2.6e6, counts, model)
    means = get_curve(model).expected([0, *ends * 2.6e6], seconds.parameters)
    np.testing.assert_allclose(means, months.fitted, rtol=2e-3)


@ESTIMATORS
def test_awkward_series_give_valid_parameters_and_no_total(model, estimator):
    awkward = [
        [1, 0],
        [0, 1],
        [7] * 12,
        [0] * 30 + [40],
        [NAN, NAN, 3, 0, 1],
        [0, 0, 0, 1, 0, 0],
        list(range(1, 13)),
        [2**power for power in range(25)],
    ]
    curve = get_curve(model)
    for result in fit_many([(np.arange(1, len(counts) + 1), counts) for counts in awkward], model, estimator):
        assert np.isfinite(list(result.parameters.values())).all() and np.isfinite(result.log_likelihood)
        assert curve.clip(result.parameters) == result.parameters
        assert np.isfinite(curve.expected(np.arange(60), result.parameters)).all()
        assert result.status is not Status.OK and result.total is None, result.series.counts


def test_a_constant_rate_has_no_finite_total(model):
    result = fit(range(1, 21), [9] * 20, model)
    assert not result.total_is_finite and result.status is Status.NO_GROWTH


def test_a_batch_gives_the_fits_of_its_series_one_by_one(model):
    series = [simulated_counts(model, periods, seed=periods) for periods in (30, 14)]
    together = [result.log_likelihood for result in fit_many(series, model)]
    assert together == pytest.approx([fit(*pair, model).log_likelihood for pair in series], abs=1e-3)

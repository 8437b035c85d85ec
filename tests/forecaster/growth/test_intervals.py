import numpy as np
import pytest

from forecaster.growth import fit, fit_many
from forecaster.growth.curves import CURVES
from forecaster.growth.outlook.ensemble import akaike_weights
from forecaster.growth.outlook.intervals import Bootstrap, interval, pooled_interval
from tests.support.growth import PUBLISHED, expected_counts, simulated_counts

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("estimator", ["likelihood", "least-squares"])
def test_90_percent_intervals_cover_85_to_95_percent_of_overdispersed_series(estimator):
    ends = np.arange(1.0, 31)
    means = 3 * expected_counts("exponential", ends)
    series = np.random.default_rng(0).negative_binomial(means / 2, 1 / 3, (200, 30))
    held = []
    for seed, result in enumerate(fit_many([(ends[:20], counts[:20]) for counts in series], estimator=estimator)):
        bootstrap = Bootstrap.of(result, seed)
        low, high = interval(bootstrap.futures(np.array([20.0, 30.0]))[:, 0], 0.9)
        slowest, fastest = bootstrap.parameter_intervals(0.9)["b"]
        held.append((low <= series[seed, 20:].sum() <= high, slowest <= 0.08 <= fastest))
    assert np.mean(held, axis=0) == pytest.approx([0.9, 0.9], abs=0.05)


@pytest.mark.parametrize("periods", [40, 400])
def test_with_much_data_the_interval_of_b_is_the_one_from_fisher_information(periods):
    ends = np.linspace(0, 100, periods + 1)[1:]
    low, high = Bootstrap.of(fit(ends, 20 * expected_counts("exponential", ends))).parameter_intervals(0.9)["b"]
    assert high - low == pytest.approx(2 * 1.645 * 0.08 / np.sqrt(10_000), rel=0.15)


def test_weak_growth_leaves_the_total_without_an_upper_bound():
    bootstrap = Bootstrap.of(fit(range(1, 9), [6, 7, 5, 6, 5, 6, 5, 5]))
    assert bootstrap.parameter_intervals(0.9)["a"][1] == interval(bootstrap.remaining(), 0.9)[1] == np.inf
    assert np.isfinite(bootstrap.futures(np.arange(8.0, 20))).all()


def test_a_mixture_takes_its_quantiles_by_weight():
    assert pooled_interval([np.zeros(5), np.ones(50)], [0.96, 0.04], 0.9) == (0, 0)
    assert pooled_interval([np.zeros(50), np.ones(5)], [0.9, 0.1], 0.9) == (0, 1)


def test_weights_favour_the_true_curve_and_count_identical_ones_once():
    ends, counts = simulated_counts("inflection-s")
    weights = dict(zip(CURVES, akaike_weights([fit(ends, counts, model) for model in CURVES]), strict=True))
    assert sum(weights.values()) == pytest.approx(1) and weights["exponential"] == weights["power"] == 0
    alone, twice = (
        akaike_weights([fit(ends, counts, model) for model in ("weibull", *twins)])[0]
        for twins in (["logistic"], ["logistic", "inflection-s"])
    )
    assert alone == pytest.approx(twice, rel=1e-3)


@pytest.mark.parametrize("model", ["yamada-exponential", "yamada-rayleigh"])
def test_yamadas_parameters_get_intervals_only_where_the_data_tell_b_from_r(model):
    ends, counts = simulated_counts(model, periods=20)
    unplaced = Bootstrap.of(fit(ends, counts, model))
    assert unplaced.parameter_intervals(0.9) == {} and "cannot tell b from r" in unplaced.withheld
    low, high = interval(unplaced.remaining(), 0.9)
    assert low <= expected_counts(model, [20, 1e4])[1] <= high
    low, high = Bootstrap.of(fit(ends, 3e5 * expected_counts(model, ends), model)).parameter_intervals(0.9)["r"]
    assert 1.5 < low < 2 < high < 2.5


@pytest.mark.parametrize("model", ["gompertz", "logistic"])
def test_least_squares_gets_intervals_only_if_the_series_starts_above_zero_as_the_curve_does(model):
    formula, truth = PUBLISHED[model]
    ends = np.arange(1.0, 21)
    counts = 10 * expected_counts(model, ends)
    from_zero = Bootstrap.of(fit(ends, counts, model, "least-squares"))
    assert from_zero.parameter_intervals(0.9) == {} and "starts at zero" in from_zero.withheld
    low, high = interval(from_zero.futures(np.array([20.0, 30.0]))[:, 0], 0.9)
    assert low < 10 * expected_counts(model, [20, 30])[1] < high
    counts[0] += 10 * formula(0, **truth)
    low, high = Bootstrap.of(fit(ends, counts, model, "least-squares")).parameter_intervals(0.9)["b"]
    assert low < truth["b"] < high

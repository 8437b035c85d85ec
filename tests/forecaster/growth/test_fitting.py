import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import curve_fit

from forecaster import DeclinedError, InputError
from forecaster.growth import Status, fit
from forecaster.growth.curves import CURVES, get_curve, model_names
from tests.support.growth import PUBLISHED, expected_counts, simulated_counts

pytestmark = pytest.mark.filterwarnings("error")


def test_all_100_reference_fits_reach_the_best_likelihood_and_flag_unbounded_totals(shared):
    reference = pd.read_csv(shared / "classic" / "reference.csv")
    assert len(reference) == 100
    for row in reference.itertuples():
        series = pd.read_csv(shared / "classic" / f"{row.dataset}.csv")
        result = fit(series["period_end"], series["count"], row.model)
        assert result.log_likelihood == pytest.approx(row.best_log_likelihood, abs=0.01), row
        assert result.total_is_finite == row.total_is_finite, row
        assert row.total_is_finite or result.total is None, row


@pytest.mark.parametrize("b1, b2, k, beta", [(0.0054, 0.0055, 0.9, 0.06), (0.2, 0.03, 0, 5.7), (0.05, 0.4, -0.3, 0)])
def test_the_change_point_curve_solves_singhs_differential_equation(b1, b2, k, beta):
    def slope(t, m, b):
        return b * t**k / (1 + beta * np.exp(-b * t ** (k + 1) / (k + 1))) * (467 - m)

    early, late = np.arange(1.0, 20), np.arange(20.0, 40)
    before = solve_ivp(slope, (1e-14, 19), [0.0], t_eval=early, args=(b1,), rtol=1e-10, atol=1e-10).y[0]
    after = solve_ivp(slope, (19, 39), before[-1:], t_eval=late, args=(b2,), rtol=1e-10, atol=1e-10).y[0]
    curve = get_curve("change-point").cumulative([*early, *late], (467, b1, b2, k, beta, 19))
    np.testing.assert_allclose(curve, [*before, *after], rtol=1e-6)


def test_a_given_change_point_is_kept_and_not_counted_as_a_parameter():
    ends, counts = simulated_counts("change-point")
    given, estimated = fit(ends, counts, "change-point", change_point=8), fit(ends, counts, "change-point")
    assert given.parameters["tau"] == 8 and estimated.parameters["tau"] == pytest.approx(12.4, abs=1)
    assert (given.parameter_count, estimated.parameter_count) == (5, 6)
    assert fit(ends, counts, "power-logistic").log_likelihood <= given.log_likelihood <= estimated.log_likelihood


@pytest.mark.parametrize("model", ["weibull", "gompertz", "logistic"])
def test_least_squares_matches_scipy_on_the_published_curve(model):
    formula, truth = PUBLISHED[model]
    ends, counts = simulated_counts(model)
    expected = curve_fit(formula, ends, counts.cumsum(), list(truth.values()))[0]
    assert list(fit(ends, counts, model, "least-squares").parameters.values()) == pytest.approx(expected, rel=1e-3)


def test_two_periods_give_the_exponential_in_closed_form():
    result = fit([1, 2], [30, 10])
    assert result.parameters == pytest.approx({"a": 45, "b": np.log(3)}, rel=1e-4)
    assert result.status is Status.TOO_FEW_PERIODS


def test_a_report_far_out_in_the_tail_keeps_the_estimate_exact():
    counts = np.zeros(200)
    counts[[0, 1, 199]] = 5000, 1000, 1
    mean_delay = counts @ np.arange(200) / counts.sum()  # of a geometric distribution
    assert fit(np.arange(1, 201), counts).parameters["b"] == pytest.approx(np.log1p(1 / mean_delay), rel=1e-4)


def test_a_gap_is_not_a_zero_and_counts_in_the_total():
    ends = np.arange(1.0, 31)
    counts = expected_counts("exponential", ends)
    counts[:3] = np.nan
    result = fit(ends, counts)
    assert result.total == pytest.approx(500, rel=1e-4)
    assert result.remaining == pytest.approx(500 * np.exp(-0.08 * 30), rel=1e-3)


def test_each_kind_of_failure_has_its_status_and_no_total():
    ends = np.arange(1.0, 31)
    sound = fit(*simulated_counts("exponential"))
    failures = {
        Status.TOO_FEW_DEFECTS: fit([1, 2, 3, 4], [4, 2, 1, 0]),
        Status.NO_GROWTH: fit(ends[:8], expected_counts("weibull", ends)[:8], "weibull"),
        Status.UNBOUNDED: fit(ends, expected_counts("power", ends), "weibull"),
        Status.NOT_CONVERGED: replace(sound, converged=False),
    }
    for status, result in failures.items():
        assert (result.status, result.total, result.remaining) == (status, None, None)


def test_noise_around_a_constant_rate_is_seldom_taken_for_growth():
    flat = np.random.default_rng(0).poisson(12, (12, 24))
    sound = [
        fit(range(1, 25), counts, model).status is Status.OK for counts in flat for model in ("weibull", "change-point")
    ]
    assert np.mean(sound) < 0.15


@pytest.mark.parametrize(
    "ends, counts, options, error, message",
    [
        ([1, 2, 3], [0, 0, 0], {}, DeclinedError, "all 3 counts are zero"),
        ([1], [5], {}, DeclinedError, "only one observed period"),
        ([1, 2], [5, None], {}, DeclinedError, "only one observed period"),
        ([], [], {}, DeclinedError, "no observed period"),
        ([1, 2], [5], {}, InputError, "2 period ends but 1 counts"),
        ([1, 3, 2], [5, 4, 3], {}, InputError, "Period 3 ends at 2"),
        ([0, 1], [5, 4], {}, InputError, "Period 1 ends at 0"),
        ([1, 2], [5, -1], {}, InputError, "Period 2 has the count -1"),
        ([1, 2], [5, np.inf], {}, InputError, "Period 2 has the count inf"),
        ([1, 2], ["a", "b"], {}, InputError, "flat list of numbers"),
        (np.array(["2020-01", "2020-02"], "datetime64[D]"), [5, 4], {}, InputError, "flat list of numbers"),
        ([1, 2], [5, 4], {"model": "weibul"}, InputError, "Did you mean weibull"),
        ([1, 2], [5, 4], {"estimator": "bayes"}, InputError, "likelihood or least-squares"),
        ([1, 2], [5, 4], {"change_point": 1}, InputError, "has no change point"),
        ([1, 2], [5, 4], {"model": "change-point", "change_point": 2}, InputError, "outside the data"),
    ],
)
def test_bad_input_gets_a_clear_message(ends, counts, options, error, message):
    with pytest.raises(error, match=message):
        fit(ends, counts, **options)


def test_the_papers_names_mean_the_same_curves():
    aliases = {
        "Goel-Okumoto": "exponential",
        "generalized-goel": "weibull",
        "goel_okumoto_s": "delayed-s",
        "yamada-s": "delayed-s",
        "hossain-dahiya": "inflection-s",
        "Kapur Garg": "inflection-s",
        "musa-okumoto": "logarithmic",
        "duane": "power",
    }
    assert {alias: get_curve(alias).name for alias in aliases} == aliases
    assert model_names(["duane, power", "gamma"]) == ("power", "gamma")
    assert model_names(None) == tuple(PUBLISHED)[:14] and model_names("all") == tuple(PUBLISHED) == tuple(CURVES)


def test_importing_the_package_loads_no_heavy_library():
    code = "import sys, forecaster.growth; print(sorted({'scipy', 'sklearn', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.strip() == "[]"

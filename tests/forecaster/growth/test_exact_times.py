import numpy as np
import pytest
from scipy.optimize import brentq, minimize

from forecaster import InputError
from forecaster.growth import Trend, fit, fit_times
from forecaster.growth.series import Series
from forecaster.growth.trend import running_average
from tests.support.growth import NTDS

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.cumsum(NTDS)


def test_jelinski_and_morandas_published_estimates():
    result = fit_times(TIMES, "jelinski-moranda")
    assert result.published == pytest.approx({"N": 31.2, "phi": 0.00685}, rel=2e-3)
    assert result.remaining == pytest.approx(5.2, abs=0.05)


def test_the_geometric_model_solves_morandas_equations():
    order = np.arange(len(NTDS))
    k = brentq(lambda k: np.average(order, weights=k**order * NTDS) - order.mean(), 0.5, 1)
    assert fit_times(TIMES, "geometric").published == pytest.approx({"D": 26 / (k**order @ NTDS), "k": k}, rel=1e-4)


def test_times_mixed_with_counts_maximise_their_joint_likelihood():
    ends, loose, exact = np.array([2, 3, 7, 8, 15, 30.0]), np.array([5, 0, 6, 0, 4, 1]), np.array([0, 2, 1, 1, 0, 1])

    def loss(point):
        a, b = np.exp(point)
        means = np.diff(-a * np.exp(-b * np.append(0, ends)))
        return means.sum() - loose @ np.log(means) - exact @ (np.log(a * b) - b * ends) + np.log(120 * 720 * 24)

    best, result = minimize(loss, [3, -2]), fit(ends, loose + exact, exact=exact)
    assert list(result.parameters.values()) == pytest.approx(np.exp(best.x), rel=1e-3)
    assert result.log_likelihood == pytest.approx(-best.fun)


def test_the_trend_of_failure_times():
    series = Series.of_times(TIMES, until=300)
    assert Trend.of(series).statistic == pytest.approx((TIMES.mean() - 150) / (300 / np.sqrt(12 * 26)))
    assert running_average(series, 1).values[[0, 1, -1]] == pytest.approx([9, 10.5, 250 / 26])


def test_the_running_average_of_counts_skips_gaps_and_heeds_lengths():
    average = running_average(Series.of([2, 4, 6, 10], [9, np.nan, 5, 2]), step=2)
    assert (average.times.tolist(), average.values.tolist()) == ([2, 6, 10], [9, 7, 4])


@pytest.mark.parametrize(
    "times, until, message",
    [([3, 2, 5], None, "Failure 2 has the time 2"), ([0, 2], None, "above zero"), ([1, 5], 4, "last failure is at 5")],
)
def test_bad_times_get_a_clear_message(times, until, message):
    with pytest.raises(InputError, match=message):
        fit_times(times, until=until)

import numpy as np
import pytest

from forecaster import InputError
from forecaster.growth import fit
from forecaster.growth.reliability import (
    cheapest_release,
    time_to_reliability,
    time_under,
    weibull_reliability,
    weibull_scale_and_shape,
)
from tests.support.growth import expected_counts

pytestmark = pytest.mark.filterwarnings("error")
ENDS = np.arange(1.0, 31)


def exact_fit(model):
    return fit(ENDS, expected_counts(model, ENDS), model)


@pytest.mark.parametrize(
    "scale, shape, table", [(67.93, 1.17, [0.95, 0.90, 0.84, 0.79, 0.73]), (31.5, 1.33, [0.92, 0.80, 0.69, 0.58, 0.48])]
)
def test_r_of_t_matches_rahmanis_table(scale, shape, table):
    assert weibull_reliability([5, 10, 15, 20, 25], scale, shape).round(2).tolist() == table


def test_scale_and_shape_come_from_a_weibull_fit_only():
    assert weibull_scale_and_shape(exact_fit("weibull")) == pytest.approx((0.02 ** (-1 / 1.5), 1.5), rel=1e-4)
    with pytest.raises(InputError, match="Weibull"):
        weibull_scale_and_shape(exact_fit("gamma"))


def test_the_exponential_has_closed_forms():
    a, b, expected = 500, 0.08, exact_fit("exponential").expected
    for rate in (1, 10):  # the second time is in the past
        assert time_under(expected, 30, rate) == pytest.approx(np.log(a * b / rate) / b, rel=1e-3)
    assert time_under(expected, 30, 50) == 0
    reached = np.log(a * -np.expm1(-2 * b) / -np.log(0.9)) / b
    assert time_to_reliability(expected, 30, 0.9, mission=2) == pytest.approx(reached, rel=1e-3)


def test_the_cheapest_release_of_the_exponential_is_okumoto_and_goels():
    a, b, expected = 500, 0.08, exact_fit("exponential").expected
    time = np.log(a * b * 4 / 3) / b
    saving = 4 * a * (np.exp(-30 * b) - np.exp(-time * b)) - 3 * (time - 30)
    assert cheapest_release(expected, 30, saving=4, cost=3) == pytest.approx((time, saving), rel=2e-3)
    assert cheapest_release(expected, 30, saving=4, cost=40) == pytest.approx((np.log(4) / b, 0), rel=1e-3)


def test_a_later_peak_that_does_not_repay_the_wait_is_not_waited_for():
    def late_peak(edges):
        return np.diff(10 * np.clip(edges - 100, 0, 5))

    assert cheapest_release(late_peak, 10, saving=1, cost=1) == (10, 0)
    assert cheapest_release(late_peak, 10, saving=10, cost=1)[0] == pytest.approx(105, rel=0.03)


def test_a_rate_that_is_still_rising_is_not_yet_under_the_threshold_for_good():
    early = fit(ENDS[:4] / 10, expected_counts("delayed-s", ENDS[:4] / 10), "delayed-s")
    time = time_under(early.expected, 0.4, 10)
    assert time > 1 / 0.15 and 500 * 0.15**2 * time * np.exp(-0.15 * time) == pytest.approx(10, rel=0.02)


def test_a_constant_rate_never_falls():
    expected = fit(ENDS, [9] * 30).expected
    assert time_under(expected, 30, 1) == cheapest_release(expected, 30, 1, 1)[0] == np.inf

import numpy as np
import pytest

from forecaster.answers.forecast.forecast import bounds_of, estimate_of
from tests.support.results import changed, small_project


@pytest.mark.parametrize(("level", "ends"), [(0.5, (250, 750)), (0.8, (100, 900)), (0.95, (25, 975))])
def test_an_interval_leaves_equal_tails(level, ends):
    assert bounds_of(500, np.arange(1001.0), level) == ends


def test_the_mean_of_a_total_is_that_of_its_draws():
    draws = np.array([[1.0, 1], [2, 2], [20, 10]])
    assert estimate_of(np.array([2.0, 2]), draws, 0.8).mean == 12


def test_the_outcome_counts_only_the_periods_since_observed(tmp_path):
    forecast = small_project(tmp_path).forecast("1.3", horizon=3)
    seen = changed(forecast, expected=np.array([6.0, 8, 99]), actual=np.array([3, 4, np.nan]))
    assert seen.to_dict()["outcome"] == {"periods": 2, "total": 7, "u": 1}
    assert changed(forecast, actual=np.full(3, np.nan)).to_dict()["outcome"] is None
    assert ["proxy" in changed(forecast, proxy=proxy).to_frame() for proxy in (False, True)] == [False, True]

import numpy as np
import pytest
from scipy import stats

from forecaster.studies.study.statistics import agreement, dunn, kruskal_wallis, mann_whitney

pytestmark = pytest.mark.filterwarnings("error")
APART = {"low": [1, 2, 3], "middle": [4, 5, 6, np.nan], "high": [7, 8, 9]}


def test_kruskal_wallis_and_its_effect_as_worked_by_hand():
    test = kruskal_wallis(APART)  # H = 12/90 × (6² + 15² + 24²)/3 − 30
    assert (test.h, test.p_value, test.eta_squared) == pytest.approx((7.2, np.exp(-3.6), 5.2 / 6))
    assert test.effect == "large"


def test_dunn_as_worked_by_hand():
    pairs = {(pair.first, pair.second): pair for pair in dunn(APART)}
    z = (2 - 8) / np.sqrt(9 * 10 / 12 * (1 / 3 + 1 / 3))
    widest = pairs["low", "high"]
    assert (widest.statistic, widest.p_value, widest.cliffs_delta) == pytest.approx((z, 6 * stats.norm.cdf(z), -1))
    assert len(pairs) == 3


def test_dunn_for_two_tied_samples_is_the_kruskal_wallis_test():
    samples = {"a": [1, 1, 2, 3, 3, 3], "b": [2, 3, 3, 4, 4]}
    assert dunn(samples)[0].p_value == pytest.approx(stats.kruskal(*samples.values()).pvalue)


def test_mann_whitney_as_worked_by_hand():
    test = mann_whitney({"a": [1, 2, 4], "b": [3, 5, 6]})  # 2 of the 20 orders have U ≤ 1
    assert (test.statistic, test.p_value, test.cliffs_delta) == pytest.approx((1, 0.2, -7 / 9))


def test_equal_or_missing_samples_give_no_difference():
    same = {"a": [1, 1], "b": [1, 1]}
    assert kruskal_wallis(same).p_value == mann_whitney(same).p_value == dunn(same)[0].p_value == 1
    lone = {"a": [1, 2], "b": [np.nan]}
    assert (kruskal_wallis(lone), mann_whitney(lone), dunn(lone)) == (None, None, [])


def test_agreement_matches_mickos_table_for_lines_of_code():
    ranks = [[5, 6, 9, 2, 3, 8, 4, 7, 1], [5, 6, 9, 4, 1, 8, 3, 7, 2], [3, 7, 9, 4, 1, 8, 2, 6, 5]]
    agreed = agreement(ranks)
    assert round(agreed.same_rank, 3) == 0.407 and not agreed.same_winner
    assert agreed.kendalls_w == pytest.approx(stats.friedmanchisquare(*np.transpose(ranks)).statistic / (3 * 8))

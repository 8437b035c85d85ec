from dataclasses import replace

import numpy as np
import pytest

from forecaster.views.layouts import document_of
from forecaster.views.render import terminal
from tests.support.results import one_line, small_project


@pytest.fixture(scope="module")
def backtest(tmp_path_factory):
    return small_project(tmp_path_factory.mktemp("shop"), name="Shop").backtest("moving-average:2")


def scoring(backtest, **columns):
    rows = [row | {key: values[index] for key, values in columns.items()} for index, row in enumerate(backtest.rows)]
    return document_of(replace(backtest, rows=tuple(rows)))


def test_the_mean_stands_beside_the_median_the_bias_and_the_baseline(backtest):
    document = scoring(
        backtest, u=[0.2, 0.4, 0.9], previous_u=[0.8] * 3, log_error=[np.log(2)] * 3, total_covered=[True, False, True]
    )
    assert document.lead == (
        "On 3 past releases of Shop, moving-average:2 (exponential) scored a mean U of 0.50 (median 0.40), against "
        "0.80 for repeating the previous release's curve. Its totals were typically 2.00 times the actual ones, and "
        "its 80% range held 2 of 3."
    )
    assert not document.alerts


def test_a_poor_method_is_called_poor(backtest):
    first, second = scoring(backtest, u=[1.5] * 3, previous_u=[0.8] * 3).alerts
    assert "no better than forecasting none" in first and "no better than repeating" in second


def test_releases_without_a_score_are_accounted_for(backtest):
    nothing = [np.nan] * 3
    text = one_line(terminal.render(scoring(backtest, actual=[0] * 3, u=nothing, previous_u=nothing)))
    assert "has no U" in text and "nan" not in text
    assert backtest.skipped.keys() == {"1.0", "1.1"}
    assert all(one_line(reason) in text for reason in backtest.skipped.values())

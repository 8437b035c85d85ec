"""The short cuts that keep a backtest's cost in step with its releases change no answer."""

import pickle
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from experiments.benchmarks.backtest_speed import write_project
from forecaster import Project
from forecaster.methods import past_fits

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    folder = tmp_path_factory.mktemp("monthly")
    write_project(folder, 40)
    return Project.open(folder)


def test_the_baseline_fits_one_curve_for_each_release(monthly, monkeypatch):
    fitted, fit = [], past_fits.fit_bounded
    monkeypatch.setattr(past_fits, "fit_bounded", lambda series, *rest: fitted.extend(series) or fit(series, *rest))
    assert len(replace(monthly).backtest("previous", horizon=3).rows) == len(fitted) == 38


def test_the_baseline_reaches_back_past_any_number_of_silent_releases(monthly):
    first = monthly.releases[0].name
    silent = replace(monthly, defects=replace(monthly.defects, created={first: monthly.defects.days(first)}))
    assert silent.train("previous").model.learned_from == (first,)


@pytest.mark.parametrize("shipped", [1, 4])
def test_predictors_cut_from_a_longer_table_are_those_of_their_own_day(monthly, shipped):
    reads, early = ("development.defects",), monthly.releases[shipped].date
    alone = replace(monthly).history(early).predictors(reads)
    assert "FieldInflow" in monthly.history(date.max).predictors(reads)
    assert ("FieldInflow" in alone) == (shipped > 1)
    pd.testing.assert_frame_equal(monthly.history(early).predictors(reads), alone, check_column_type=False)


def test_a_copy_of_what_was_known_holds_no_later_report(monthly):
    day = monthly.releases[5].date
    copy = pickle.loads(pickle.dumps(monthly.defects.before(day)))
    assert isinstance(copy.created, dict)
    assert np.concatenate(list(copy.created.values())).max() < np.datetime64(day)

import numpy as np
import pandas as pd
import pytest

from forecaster import DeclinedError, Project
from tests.support.simulation import simulate

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ModelWarning")


def test_rows_are_the_release_day_forecasts_scored_against_counts_made_here(tmp_path):
    folder = simulate(tmp_path, totals=(400, 400, 400, 400, 0))
    project = Project.open(folder)
    backtest = project.backtest("moving-average:2", horizon=12)
    rows = backtest.to_frame().set_index("release")
    assert "1.0" in backtest.skipped

    reports = pd.read_csv(folder / "reports.csv", parse_dates=["created"])
    created = reports.created[(reports.type == "Bug") & reports.versions.str.startswith("1.3.")]
    edges = [pd.Timestamp("2017-01-15") + pd.DateOffset(months=k) for k in range(13)]
    actual = pd.cut(created, edges, right=False).value_counts(sort=False).to_numpy()
    expected = project.forecast("1.3", "moving-average:2", horizon=12).expected
    row = rows.loc["1.3"]
    assert row.actual == actual.sum()
    assert row.u == pytest.approx(np.linalg.norm(expected - actual) / np.linalg.norm(actual))
    assert row.hindsight_u < 0.25, "the truth is exponential, so only Poisson noise is left"
    assert row.expected == pytest.approx(400 * (1 - np.exp(-0.15 * 12)), rel=0.15)


def test_a_release_without_defects_has_no_u(tmp_path):
    project = Project.open(simulate(tmp_path, totals=(100, 100, 0, 100)))
    result = project.backtest("previous").to_dict()
    assert [row["u"] is None for row in result["releases"]] == [False, True, False]
    assert result["summary"]["method"]["with_u"] == 2


def test_nothing_to_score_is_said(tmp_path):
    with pytest.raises(DeclinedError, match="could be both forecast and scored"):
        Project.open(simulate(tmp_path, totals=(50,))).backtest("tree:6")

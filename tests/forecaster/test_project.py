import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecaster import DataWarning, ForecasterError, ModelWarning, Project
from tests.support.simulation import simulate

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ModelWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("project"), totals=(300,) * 6)


def load_changed(folder, tmp_path, change, **settings):
    change(pd.read_csv(folder / "reports.csv", dtype=str)).to_csv(tmp_path / "reports.csv", index=False)
    return Project.load(tmp_path / "reports.csv", folder / "releases.csv", **settings)


def test_the_fixed_interface_recovers_the_simulated_curve(folder):
    project = Project.load(reports=folder / "reports.csv", releases=str(folder / "releases.csv"), repo=None, until=None)
    forecast = project.forecast("1.5", method="moving-average:4", horizon=12, level=0.8, as_of=None, next_release=None)
    result = json.loads(json.dumps(forecast.to_dict(), allow_nan=False))
    assert (result["release"], result["as_of"], result["method"]) == ("1.5", "2018-05-15", "moving-average:4")
    assert (result["periods"][0]["start"], result["periods"][0]["end"]) == ("2018-05-15", "2018-06-15")
    assert result["learned_from"] == ["1.1", "1.2", "1.3", "1.4"]
    truth = -300 * np.diff(np.exp(-0.15 * np.arange(13)))
    np.testing.assert_allclose(forecast.to_frame().expected, truth, rtol=0.25)
    assert result["total"]["low"] < truth.sum() < result["total"]["high"]


@pytest.mark.parametrize("method", ["auto", "tree:2"])
def test_a_release_not_yet_made_gets_the_forecast_that_it_would_get_once_listed(folder, tmp_path, method):
    pd.read_csv(folder / "releases.csv", dtype=str)[:-1].to_csv(tmp_path / "releases.csv", index=False)
    unlisted = Project.load(folder / "reports.csv", tmp_path / "releases.csv")
    planned = unlisted.forecast("1.5", method, date="2018-05-15")
    np.testing.assert_array_equal(planned.expected, Project.open(folder).forecast("1.5", method).expected)
    assert len(unlisted.releases) == 5


def test_periods_that_are_over_hold_their_actual_counts(folder):
    forecast = Project.open(folder).forecast("1.4", "previous", as_of=date(2017, 12, 20))
    np.testing.assert_array_equal(forecast.expected[:3], forecast.actual[:3])
    assert np.isfinite(forecast.observed).sum() == 3


def test_a_declared_gap_is_missing_and_not_zero(folder):
    project = Project.open(folder, gaps=[("2015-03-15", "2015-04-14")], since="2015-02-01")
    assert np.isnan(project.actual(project.release("1.0"), 5)).tolist() == [True, False, True, False, False]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"release": "9.9"}, "Its releases are: 1.0, 1.1, 1.2, 1.3, 1.4, 1.5"),
        ({"release": 1.1}, "as text"),
        ({"release": "1.0", "method": "tree:6"}, "auto"),
        ({"release": "1.4", "horizon": 0}, "horizon"),
        ({"release": "1.4", "level": 80}, "0.8"),
        ({"release": "1.4", "level": "0.8"}, "0.8"),
        ({"release": "1.4", "as_of": "soon"}, "YYYY-MM-DD"),
        ({"release": "1.4", "next_release": "2001-01-01"}, "next-release"),
        ({"release": "2.0", "date": "2019-01-01", "rev": "main"}, "--repo"),
    ],
)
def test_a_bad_request_says_what_to_do(folder, arguments, message):
    with pytest.raises(ForecasterError, match=message):
        Project.open(folder).forecast(**arguments)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.assign(type="Task"), r"none of the .* reports counts as a bug. Types: Task .*--bug-type"),
        (lambda table: table.assign(versions=""), "names an affected version .*--placing date"),
        (lambda table: table[:0], "there are no reports"),
    ],
)
def test_unusable_reports_get_one_clear_message(folder, tmp_path, change, message):
    with pytest.raises(ForecasterError, match=message):
        load_changed(folder, tmp_path, change).forecast("1.5")


def test_reports_without_versions_can_be_placed_by_date(folder, tmp_path):
    project = load_changed(folder, tmp_path, lambda table: table.assign(versions=""), placing="date")
    assert project.placement.placed.keys() == {"date"}
    assert "newest release at the report's date" in " ".join(project.forecast("1.5").notes)


def test_a_first_release_with_no_reports_yet_is_forecast_if_until_vouches_for_that(folder, tmp_path):
    with pytest.warns(DataWarning, match="no reports"):
        project = load_changed(folder, tmp_path, lambda table: table[:0], until="2015-01-15")
    assert project.forecast("1.0").from_prior


def test_an_export_that_ends_early_gets_a_warning(folder, tmp_path):
    project = load_changed(folder, tmp_path, lambda table: table[table.created < "2018-01-01"])
    with pytest.warns(ModelWarning, match="The reports end"):
        project.forecast("1.5", "previous")


def test_a_mistyped_setting_gets_a_suggestion(folder):
    with pytest.raises(ForecasterError, match="bug_types"):
        Project.open(folder, bug_type="Bug")


def test_a_folder_that_is_no_repository_is_refused(folder, tmp_path):
    with pytest.raises(ForecasterError, match="not a Git repository"):
        Project.open(folder, repo=tmp_path)


def test_a_filter_that_leaves_no_bug_is_named(folder):
    with pytest.raises(ForecasterError, match=r"every bug is left out: [\d,]+ by the component filter\. Loosen"):
        Project.open(folder, components=["nothing"])

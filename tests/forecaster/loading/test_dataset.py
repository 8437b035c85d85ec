import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecaster import ForecasterError, Project
from tests.support.damage import damage_json
from tests.support.simulation import simulate

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = simulate(
        tmp_path_factory.mktemp("sources"), totals=(60, 90, 40, 120, 70), own={"Testers": [2, 3, 1, 4, 2]}
    )
    reports = pd.read_csv(folder / "reports.csv", dtype=str).fillna("")
    private = {column: reports[column] + ";SECRET" for column in ("platform", "component", "versions")}
    reports.assign(id="SECRET-" + reports.id, reporter="SECRET", **private).to_csv(folder / "reports.csv", index=False)
    return Project.open(folder)


@pytest.fixture(scope="module")
def saved(project, tmp_path_factory):
    return project.save(tmp_path_factory.mktemp("saved"))


@pytest.mark.parametrize("method", ["auto", "linear", "tree:2"])
@pytest.mark.parametrize("as_of", [None, "2018-01-01"])
def test_it_forecasts_exactly_as_the_sources_do(project, saved, method, as_of):
    original, copy = (each.forecast("1.4", method, as_of=as_of) for each in (project, Project.open(saved.parent)))
    pd.testing.assert_frame_equal(copy.to_frame(), original.to_frame(), check_exact=True)


def test_it_keeps_every_predictor_and_survives_a_second_saving(project, saved, tmp_path):
    copy = Project.open(saved)
    pd.testing.assert_frame_equal(copy.predictors().to_frame(), project.predictors().to_frame())
    assert copy.save(tmp_path).read_bytes() == saved.read_bytes()


def test_it_holds_no_text_from_the_reports_and_no_path(saved):
    text = saved.read_text("utf-8")
    assert "secret" not in text.lower()
    assert saved.parent.parent.name not in text


def test_before_release_day_the_saved_period_counts_are_missing(saved):
    copy = Project.open(saved)
    release = copy.release("1.4")
    assert copy.target(release, extractors=["usage.tracker"]).predictors
    assert not copy.target(release, release.date.replace(month=6), extractors=["usage.tracker"]).predictors


def test_the_period_can_change_but_the_filters_cannot(project, saved):
    weekly = Project.open(saved, period="week")
    assert np.nansum(weekly.actual(weekly.releases[0], 52)) == pytest.approx(
        np.nansum(project.actual(project.releases[0], 12)), abs=1
    )
    with pytest.raises(ForecasterError, match="holds counts and not reports"):
        Project.open(saved, preset="accepted")


def test_a_newer_format_says_to_upgrade(saved, tmp_path):
    path = tmp_path / "newer.json"
    path.write_text(json.dumps({**json.loads(saved.read_bytes()), "format_version": 99}), "utf-8")
    with pytest.raises(ForecasterError, match="Upgrade"):
        Project.open(path)


@given(st.randoms(use_true_random=False))
def test_a_damaged_data_set_gives_only_the_products_own_errors(saved, random):
    path = saved.with_name("damaged.json")
    path.write_text(json.dumps(damage_json(json.loads(saved.read_bytes()), random)), "utf-8")
    try:
        expected = Project.open(path).forecast("1.4", "previous").expected
    except ForecasterError as error:
        assert str(error)
    else:
        assert np.isfinite(expected).all()

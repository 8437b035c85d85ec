"""A DataFrame gives what the same table gives as a file."""

import pandas as pd
import pytest

from forecaster import DataWarning, InputError, Project
from tests.support.simulation import simulate


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("frames") / "shop", totals=(60,) * 4)


@pytest.fixture
def tables(folder):
    return [pd.read_csv(folder / f"{name}.csv", dtype=str) for name in ("reports", "releases")]


DATES = {
    "text": lambda days: days,
    "datetimes": pd.to_datetime,
    "dates": lambda days: pd.to_datetime(days).dt.date,
    "late in the west": lambda days: (pd.to_datetime(days) + pd.Timedelta(hours=23)).dt.tz_localize("Etc/GMT+8"),
    "objects in the east": lambda days: pd.to_datetime(days).dt.tz_localize("Etc/GMT-12").astype(object),
}


@pytest.mark.parametrize("convert", DATES.values(), ids=DATES)
def test_frames_give_the_forecast_of_the_files(folder, tables, convert):
    reports, releases = tables
    reports["created"], releases["date"] = convert(reports["created"]), convert(releases["date"])
    before = reports.copy()
    forecast = Project.load(reports=reports, releases=releases).forecast("1.3")
    assert forecast.to_frame().equals(Project.open(folder).forecast("1.3").to_frame())
    assert reports.equals(before)


def test_an_index_lists_and_several_frames_are_read(folder, tables):
    reports, releases = tables
    reports["versions"] = reports["versions"].fillna("").str.split(";")
    halves = [reports[:100].set_index("id"), reports[90:].set_index("id")]
    project = Project.load(reports=halves, releases=releases.set_index("release"))
    assert project.placement.placed == Project.open(folder).placement.placed


def test_a_series_with_dates_as_its_index_is_a_predictor(folder):
    downloads = pd.Series(10.0, pd.date_range("2014-01-01", "2018-01-01"), name="downloads")
    project = Project.load(folder / "reports.csv", folder / "releases.csv", series=downloads)
    assert [name for name in project.predictors("usage").to_frame() if "downloads" in name.lower()]


def test_a_bad_cell_is_named_by_its_index(tables):
    reports, releases = tables
    releases.index += 100
    releases.loc[102, "date"] = "soon"
    with pytest.raises(InputError, match=r"^The releases DataFrame, index 102: .*soon"):
        Project.load(reports=reports, releases=releases)


def test_versions_that_became_numbers_are_refused(tables):
    releases = pd.DataFrame({"release": [1.8, 1.9, 1.10, 1.11], "date": tables[1]["date"]})
    with pytest.raises(InputError, match=r"should be 1\.10"):
        Project.load(reports=tables[0], releases=releases)


def test_a_warning_names_the_frame(tables):
    reports, releases = tables
    releases.loc[4] = {"release": "1.4"}
    with pytest.warns(DataWarning, match="The releases DataFrame, index 4: left out 1 release"):
        Project.load(reports=reports, releases=releases)

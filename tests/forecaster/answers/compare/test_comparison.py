import numpy as np
import pandas as pd
import pytest

from forecaster import InputError, Project
from forecaster.answers.compare.comparison import compare
from forecaster.answers.forecast.making import forecast_by_method
from forecaster.views.layouts import document_of
from tests.support.command import forecaster
from tests.support.results import one_line, small_project, with_counts
from tests.support.simulation import simulate


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    root = tmp_path_factory.mktemp("projects")
    return simulate(root / "quiet", totals=(40,) * 5), simulate(root / "busy", totals=(400,) * 4, start="2015-09-03")


@pytest.fixture(scope="module")
def projects(folders):
    return [Project.open(folder) for folder in folders]


def named(comparison):
    return [f"{each.project}:{each.forecast.release}" for each in comparison.outlooks]


def test_on_a_periods_first_day_it_agrees_with_the_forecast(projects):
    (outlook,) = compare(projects[0], "1.3", as_of="2017-03-15", horizon=6, waits=[3]).outlooks
    forecast = projects[0].forecast("1.3", horizon=12, as_of="2017-03-15")
    assert outlook.after_waiting[0].expected == pytest.approx(forecast.expected[2:8].sum())
    assert outlook.after_waiting[3].expected == pytest.approx(forecast.expected[5:11].sum())
    assert outlook.from_release.expected == pytest.approx(forecast.expected[:6].sum())
    assert outlook.so_far == forecast.actual[:2].sum()


def test_what_is_still_to_come_is_shared_out_by_days(projects, monkeypatch):
    def one_a_day(project, method, request):
        """The reports made so far, and then one a day."""
        forecast = real(project, method, request)
        today = np.datetime64(forecast.as_of)
        made = np.diff(np.searchsorted(project.defects.days(forecast.release), np.minimum(forecast.edges, today)))
        days = np.diff(np.maximum(forecast.edges, today)).astype(float)
        return with_counts(forecast, made + days, made + np.linspace(0, 2, 101)[:, None] * days)

    real = forecast_by_method
    monkeypatch.setattr("forecaster.answers.compare.comparison.forecast_by_method", one_a_day)
    shipped, planned = compare(projects[0], ["1.3", "1.4"], as_of="2017-03-01").outlooks
    assert shipped.expected[:3] == pytest.approx([31, 30, 31])
    assert shipped.after_waiting[6] == pytest.approx((365, 73, 657))
    assert planned.after_waiting[0].expected == pytest.approx(167)  # 2017-09-15 to 2018-03-01


def test_reports_from_the_day_on_change_nothing(folders, projects, tmp_path):
    reports = pd.read_csv(folders[0] / "reports.csv", dtype=str)
    later = reports[reports.created >= "2017-11-20"]
    pd.concat([reports, later.assign(id=later.id + "b")]).to_csv(tmp_path / "reports.csv", index=False)
    changed = Project.load(tmp_path / "reports.csv", folders[0] / "releases.csv", name="quiet")
    frames = [compare(project, as_of="2017-11-20").to_frame() for project in (projects[0], changed)]
    pd.testing.assert_frame_equal(*frames)


def test_the_busier_project_leads_and_waiting_helps(projects):
    comparison = compare(projects, as_of="2017-10-01")
    quiet, busy = (each.after_waiting for each in comparison.outlooks)
    assert busy[0].expected > 4 * quiet[0].expected
    assert busy[0].expected > busy[3].expected > busy[6].expected
    assert f"busy 1.3 should draw about {busy[0].expected:.0f} bug reports" in document_of(comparison).lead


@pytest.mark.filterwarnings("ignore::forecaster.ModelWarning")
def test_which_releases_are_compared(projects):
    assert named(compare(projects[0], as_of="2017-02-01")) == ["quiet:1.1", "quiet:1.2", "quiet:1.3"]
    assert named(compare(projects, ["1.2", "busy:1.2.1", "1.4"])) == ["quiet:1.2", "quiet:1.4", "busy:1.2"]
    assert named(compare([projects[0]] * 2, ["quiet-2:1.1"])) == ["quiet:1.4", "quiet-2:1.1"]


def test_each_project_starts_where_its_reports_end_and_that_is_said(projects):
    comparison = compare(projects)
    assert [each.forecast.as_of for each in comparison.outlooks] == [each.defects.coverage.end for each in projects]
    assert any("end on different days" in alert for alert in document_of(comparison).alerts)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"releases": ["9.9"]}, "quiet, busy"),
        ({"releases": ["other:1.2"]}, "quiet, busy"),
        ({"releases": ["busy:9.9"]}, "1.0, 1.1"),
        ({"waits": [-1]}, "each wait"),
        ({"horizon": 0}, "horizon"),
        ({"as_of": "2001-01-01"}, "no release by"),
    ],
)
def test_bad_requests_say_what_to_do(projects, options, message):
    with pytest.raises(InputError, match=message):
        compare(projects, **options)


def test_periods_must_be_of_one_length(projects, tmp_path):
    with pytest.raises(InputError, match="--period"):
        compare([projects[0], small_project(tmp_path, period="week")])


def test_the_command_says_in_every_format_that_users_count(folders, projects):
    arguments = ["compare", "--project", folders[0], "--project", folders[1], "--as-of", "2017-10-01", "--wait", 2]
    outcomes = {format: forecaster(*arguments, "--format", format) for format in ("table", "markdown", "json", "csv")}
    assert all("users as well as quality" in one_line(each.out + each.err) for each in outcomes.values())
    assert outcomes["json"].json == compare(projects, as_of="2017-10-01", waits=[2]).to_dict()
    assert len(outcomes["csv"].out.splitlines()) == 1 + 2 * 2

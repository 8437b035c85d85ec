import json
import shutil
from pathlib import Path

import pytest

from forecaster import Project
from forecaster.methods.auto.prior import PRIOR_VARIABLE, SHIPPED
from tests.support.command import forecaster
from tests.support.results import one_line
from tests.support.simulation import simulate

FORMATS = Path(__file__).parents[3] / "fixtures" / "formats"

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """Three products, and in `own.json` a prior learned from the first two."""
    folder = tmp_path_factory.mktemp("company")
    for seed, name in enumerate(("shop", "till", "depot")):
        simulate(folder / name, totals=(80,) * 4, seed=seed)
    arguments = "--project", folder / "shop", "--project", folder / "till", "--out", folder / "own.json"
    return folder, forecaster("prior", *arguments, "--jobs", 1, "--report", folder / "test.html")


def predict(project, *options):
    return forecaster("predict", "--project", project, "--release", "1.2", "--format", "json", *options).json


def has_seen(forecast):
    return any("seen the future" in warning for warning in forecast["warnings"])


def test_it_writes_a_prior_and_says_how_that_fared(company):
    folder, outcome = company
    assert outcome.status == 0, outcome.err
    assert "On projects that it was learned without, the prior" in one_line(outcome.out)
    assert json.loads((folder / "own.json").read_bytes())["projects"][-2:] == ["shop", "till"]
    assert "Interval score by project" in (folder / "test.html").read_text("utf-8")


def test_the_flag_the_setting_and_the_variable_give_one_forecast(company, tmp_path, monkeypatch):
    folder, _ = company
    shipped, flagged = predict(folder / "depot"), predict(folder / "depot", "--prior", folder / "own.json")
    assert (shipped["prior"], flagged["prior"]) == ("shipped", "own.json")
    assert flagged["total"] != shipped["total"]

    copy = shutil.copytree(folder / "depot", tmp_path / "depot")
    shutil.copy(folder / "own.json", copy)
    settings = 'reports = "reports.csv"\nreleases = "releases.csv"\nprior = "own.json"\n'
    (copy / "forecaster.toml").write_text(settings, "utf-8")
    assert predict(copy)["total"] == flagged["total"]
    loaded = Project.load(reports=copy / "reports.csv", releases=copy / "releases.csv", prior=copy / "own.json")
    assert loaded.forecast("1.2").to_dict()["total"] == flagged["total"]

    monkeypatch.setenv(PRIOR_VARIABLE, str(folder / "own.json"))
    assert predict(folder / "depot")["total"] == flagged["total"]
    assert predict(folder / "depot", "--prior", SHIPPED)["total"] == shipped["total"]


def test_a_forecast_warns_of_a_prior_that_has_seen_its_future(company, tmp_path):
    folder, _ = company
    own = "--prior", folder / "own.json"
    assert has_seen(predict(folder / "shop", *own))
    assert has_seen(predict(shutil.copytree(folder / "shop", tmp_path / "renamed"), *own))
    assert not has_seen(predict(folder / "depot", *own))  # a sister with the same releases
    assert not has_seen(predict(folder / "shop", *own, "--as-of", "2020-01-01"))
    assert "seen the future" in one_line(forecaster("backtest", "--project", folder / "shop", *own).out)


def test_a_stored_model_says_that_it_keeps_its_own_prior(company, tmp_path):
    folder, _ = company
    other = shutil.copy(SHIPPED, tmp_path / "own.json")
    model = Project.open(folder / "depot", prior=other).train()
    for prior, told in ((other, False), (folder / "own.json", True)):
        caveats = Project.open(folder / "depot", prior=prior).forecast("1.3", stored=model, as_of="2019-06-01").caveats
        assert any("keeps its own prior" in caveat for caveat in caveats) == told


def test_it_does_not_write_over_another_file(company):
    reports = company[0] / "shop" / "reports.csv"
    before = reports.read_bytes()
    outcome = forecaster("prior", "--project", reports.parent, "--out", reports)
    assert (outcome.status, reports.read_bytes()) == (2, before)
    assert "is not a prior" in one_line(outcome.err)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"format_version": 2}, "Upgrade"), ({"gap": -1}, "gap must be above zero"), ({"format": "x"}, "not a prior")],
)
def test_a_prior_that_cannot_be_used_is_named(company, tmp_path, change, words):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(SHIPPED.read_bytes()) | change), "utf-8")
    outcome = forecaster("predict", "--project", company[0] / "shop", "--prior", tmp_path / "bad.json")
    assert outcome.status == 2
    assert words in one_line(outcome.err) and "bad.json" in outcome.err.replace("\n", "")


@pytest.mark.parametrize("version", [0, 1])
def test_a_file_of_each_format_loses_nothing(version):
    path = FORMATS / f"prior-{version}.json"
    project = Project.open(FORMATS / "dataset-1.json", prior=path)
    written = json.loads(path.read_bytes()) | {"name": path.name}
    assert {key: project.prior[key] for key in written} == written
    assert project.forecast("1.6").total.expected == pytest.approx(
        project.actual(project.release("1.6"), 24).sum(), 0.5
    )

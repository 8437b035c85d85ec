"""Only what is read is measured, and only as it stood on the forecast date."""

import sys
from datetime import date

import pytest

from features import families
from features.families.catalogue import EXTRACTORS, Extractor, cheapest_for
from forecaster import Project
from tests.support.command import forecaster
from tests.support.sample import sample_project

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")

SOURCES = {extractor.source for extractor in EXTRACTORS.values()}
#: The code grows from 12 functions to 25 a hundred days before release 1.3.
TOTALS = (70, 120, 50, 100)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return sample_project(tmp_path_factory.mktemp("sample"), TOTALS)


@pytest.fixture
def project(folder):
    return Project.open(folder, repo=folder / "repo")


@pytest.fixture
def ran(monkeypatch):
    """The releases that each extractor of the repository was given."""
    given, measure = {}, Extractor.measure

    def spy(extractor, source, windows):
        if extractor.source == "repository":
            given.setdefault(extractor.name, []).extend(window.release for window in windows)
        return measure(extractor, source, windows)

    monkeypatch.setattr(Extractor, "measure", spy)
    return given


@pytest.mark.parametrize(
    ("reads", "sources", "needed"),
    [
        (["LateCommits", "Authors"], SOURCES, ["development.counts"]),
        (["LateCommits", "SourceChurn"], SOURCES, ["development.history"]),
        (["LOC", "usage.tracker"], SOURCES, ["product", "usage.tracker"]),
        (["Downloads"], {"repository", "own"}, ["usage.own"]),
        (["product"], {"defects"}, []),
    ],
)
def test_the_least_work_that_gives_what_is_read(reads, sources, needed):
    assert [extractor.name for extractor in cheapest_for(reads, sources)] == needed


@pytest.mark.parametrize(
    ("command", "needed"),
    [
        ("predict", {"development.counts"}),
        ("backtest", {"development.counts"}),
        ("workload --by release", {"development.counts"}),
        ("train --out model.joblib", {"development.counts"}),
        ("predict --method previous", set()),
        ("inspect --list", set()),
        ("extract --family usage", set()),
        ("extract --family configuration", {"configuration.tree"}),
    ],
)
def test_a_command_neither_diffs_nor_parses_unless_it_reads_the_result(
    folder, ran, command, needed, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    outcome = forecaster(*command.split(), "--project", folder, "--repo", folder / "repo")
    assert outcome.status == 0, outcome.err
    assert set(ran) == needed


NEW_PREDICTOR = """
from features.core.predictor import Measurements, Predictor

PREDICTORS = [Predictor("TreeEntries", "product", "files", "Entries in the tree.")]


def measure(repository, windows):
    trees = (repository.tree(repository.resolve(window.rev)) for window in windows)
    return Measurements(PREDICTORS, [{"TreeEntries": len(tree)} for tree in trees])
"""


def test_a_new_predictor_is_one_file_and_one_line(project, tmp_path, monkeypatch):
    (tmp_path / "entries.py").write_text(NEW_PREDICTOR, "utf-8")
    monkeypatch.setattr(families, "__path__", [*families.__path__, str(tmp_path)])
    monkeypatch.setitem(EXTRACTORS, "product.entries", Extractor("product.entries", "entries", "repository"))
    saved = Project.open(project.save(tmp_path))
    for each in (project, saved):
        assert list(each.predictors(["product"]).to_frame()["TreeEntries"]) == [2] * len(TOTALS)
    assert project.target(project.release("1.3"), extractors=["TreeEntries"]).predictors == {"TreeEntries": 2}
    del sys.modules["features.families.entries"]


def test_a_stored_model_measures_only_its_own_predictors(folder, project, ran):
    stored = project.train("nonlinear", as_of=project.release("1.3").date)
    assert stored.predictors == ("LOC",)
    ran.clear()
    Project.open(folder, repo=folder / "repo").forecast("1.3", stored=stored)
    assert ran == {"product": ["1.3"]}


def functions(project, name="1.3", days_early=0):
    release = project.release(name)
    day = date.fromordinal(release.date.toordinal() - days_early)
    return project.target(release, day, extractors=["Functions"]).predictors.get("Functions")


@pytest.mark.parametrize(("days_early", "expected"), [(0, 25), (99, 25), (100, 12), (9999, None)])
def test_before_the_release_the_tree_of_that_morning_is_measured(project, days_early, expected):
    assert functions(project, days_early=days_early) == expected
    assert ("the last before" in " ".join(project.measurer.notes)) == (days_early in (99, 100))


def test_a_given_revision_is_measured_whatever_the_day(project):
    assert functions(project.with_release("1.3", rev="v1.3.0"), days_early=100) == 25


def test_a_release_added_in_the_past_does_not_see_the_commits_since(project):
    day = project.release("1.2").date
    assert functions(project.with_release("7.0", day), "7.0") == 12
    assert functions(project.with_release("7.0", day, rev="HEAD"), "7.0") == 25


def test_a_data_set_does_not_serve_the_tags_values_before_the_release(folder, project, tmp_path):
    saved = Project.open(project.save(tmp_path))
    assert (functions(saved), functions(saved, days_early=100)) == (25, None)
    assert "Give --repo" in saved.measurer.notes[0]
    assert functions(Project.open(tmp_path, repo=folder / "repo"), days_early=100) == 12

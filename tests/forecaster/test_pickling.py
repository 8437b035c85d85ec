"""Every result and `Project` goes through the standard pickle, whether or not its lazy parts have been used."""

import pickle
from dataclasses import replace

import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from forecaster import Decision, Gate, Project, Staffing, compare, run_grid, study
from tests.support.own_regressor import Newest
from tests.support.sample import sample_project

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")

UNPICKLABLE = make_pipeline(FunctionTransformer(lambda x: x), Newest())
RESULTS = {
    "forecast": lambda project: project.forecast("1.3", as_of="2017-04-01"),
    "own regressor": lambda project: project.forecast("1.3", UNPICKLABLE, model="hand-over", predictors="usage"),
    "stored forecast": lambda project: project.forecast("1.3", stored=project.train("previous", "2017-01-15")),
    "decision": lambda project: Decision(project.forecast("1.3"), Staffing(hours_per_report=2), Gate(50)),
    "backtest": lambda project: project.backtest("previous"),
    "compare": lambda project: compare(project, ["1.2", "1.3"]),
    "fit": lambda project: project.fit("1.1", "exponential"),
    "train": lambda project: project.train("tree:2"),
    "predictors": lambda project: project.predictors(),
    "hotspots": lambda project: project.hotspots("1.3"),
    "workload": lambda project: project.workload(),
    "grid": lambda project: run_grid(project, models="hand-over", methods=UNPICKLABLE, predictors="usage", jobs=1),
    "study": lambda project: study([project], models="exponential", jobs=1),
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = sample_project(tmp_path_factory.mktemp("pickling"), totals=(70, 120, 50, 100))
    return Project.open(folder, repo=folder / "repo", mail=folder / "dev.mbox")


def copy_of(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_is_the_same_afterwards(project, kind):
    result = RESULTS[kind](project)
    unused = copy_of(result)
    assert unused.to_dict() == result.to_dict() == copy_of(result).to_dict() == copy_of(unused).to_dict()


def test_a_project_with_a_repository_forecasts_the_same_afterwards(project):
    fresh = replace(project, measurer=type(project.measurer)(project.measurer.sources))
    unused = copy_of(fresh)
    expected = fresh.forecast("1.3", UNPICKLABLE).to_dict()
    for copy in (unused, copy_of(fresh)):
        assert copy.forecast("1.3", UNPICKLABLE).to_dict() == expected

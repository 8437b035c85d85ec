import json
import re
import sys
from pathlib import Path

import pytest

from forecaster.methods import registry, regressors
from tests.support.command import forecaster

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")


def test_a_new_method_is_the_file_and_the_line_that_the_guide_shows(tmp_path, monkeypatch):
    guide = (Path(__file__).parents[3] / "CONTRIBUTING.md").read_text("utf-8").partition("## Add a method")[2]
    module, line = re.findall(r"```\w+\n(.*?)```", guide, re.DOTALL)[:2]
    (tmp_path / "neighbours.py").write_text(module, "utf-8")
    monkeypatch.setattr(regressors, "__path__", [*regressors.__path__, str(tmp_path)])
    [(name, family)] = eval(f"{{{line}}}", vars(registry)).items()
    monkeypatch.setitem(registry.FAMILIES, name, family)
    chosen = ("--example", "zookeeper", "--method", name, "--model", "hand-over")

    def total(*options):
        outcome = forecaster("predict", "--release", "3.4", "--format", "json", *options)
        assert outcome.status == 0, outcome.err
        return json.loads(outcome.out)["total"]

    assert name in registry.method_names()
    by_class = "make_pipeline(SimpleImputer(), StandardScaler(), KNeighborsRegressor(1))"
    assert total(*chosen) == total(*chosen[:3], by_class, *chosen[4:])
    file = str(tmp_path / "model.joblib")
    day = json.loads(forecaster("predict", "--release", "3.4", "--format", "json", *chosen).out)["as_of"]
    assert forecaster("train", *chosen, "--as-of", day, "--out", file).status == 0
    assert total("--example", "zookeeper", "--stored", file) == total(*chosen)
    cells = json.loads(forecaster("grid", *chosen, "--jobs", "1", "--format", "json").out)["cells"]
    assert {cell["status"] for cell in cells if (cell["method"], cell["release"]) == (name, "3.4")} == {"ok"}
    del sys.modules[f"{regressors.__name__}.neighbours"]

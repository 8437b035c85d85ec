"""Stored models of a user's regressor."""

import hashlib
import json
import pickle
import sys

import joblib
import pytest
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.impute import SimpleImputer
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from forecaster import InputError
from forecaster.store import load_model, save_model
from forecaster.store.model import restore
from tests.support.command import forecaster
from tests.support.own_regressor import Newest, Unseeded

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ModelWarning")

DAY, NAME = "2018-05-15", "tests.support.own_regressor.Newest"


@pytest.fixture(scope="module")
def own(project, tmp_path_factory):
    return save_model(project.train(Newest(2), DAY, model="hand-over"), tmp_path_factory.mktemp("own"))


def edited(path, old, new, **options):
    text = json.dumps(json.loads(load_model(path, Newest).__reduce__()[1][0])).replace(old, new)
    return restore(text, hashlib.sha256(text.encode()).hexdigest(), **options)


@pytest.mark.parametrize(
    ("method", "curve"),
    [
        (make_pipeline(SimpleImputer(), ExtraTreesRegressor(2)), "weibull"),
        (make_pipeline(SimpleImputer(), KNeighborsRegressor(3)), "hand-over"),
        ("ridge", "hand-over"),
        ("tree:2", "hand-over"),
    ],
    ids=["unseeded", "failing early", "named", "tied"],
)
def test_scikit_learns_classes_need_no_trust_and_give_the_same_forecast(project, tmp_path, method, curve):
    path = save_model(project.train(method, DAY, model=curve), tmp_path)
    direct, stored = project.forecast("1.5", method, model=curve), project.forecast("1.5", stored=path)
    assert stored.to_frame().equals(direct.to_frame())
    assert stored.record.to_dict() == direct.record.to_dict()
    assert set(direct.caveats) <= set(stored.caveats)


@pytest.mark.parametrize("trusted", [[Newest], NAME], ids=["class", "name"])
def test_other_code_needs_trust(project, own, trusted):
    for opening in (load_model, joblib.load, lambda path: load_model(path, [Unseeded])):
        with pytest.raises(InputError, match=f"--trust {NAME}"):
            opening(own)
    forecast = project.forecast("1.5", stored=load_model(own, trusted))
    assert forecast.expected == pytest.approx(2 * project.forecast("1.5", "previous", model="hand-over").expected)


def test_there_is_no_trust_in_everything(own):
    with pytest.raises(InputError, match="takes classes"):
        load_model(own, trusted=True)


def test_a_name_in_a_file_is_not_imported(own):
    with pytest.raises(InputError, match=r"--trust this\.Regressor"):
        edited(own, NAME, "this.Regressor", trusted=[Newest])
    assert "this" not in sys.modules


def test_a_regressor_that_no_longer_gives_the_same_says_so(project, own):
    changed = edited(own, '"factor": 2', '"factor": 3', trusted=[Newest])
    assert any("does not give what it gave" in caveat for caveat in project.forecast("1.5", stored=changed).caveats)


def test_the_commands_show_the_card_and_forecast_only_with_trust(folder, own):
    assert forecaster("models", own, "--format", "json").json["needs_trust"] == [NAME]
    arguments = ["predict", "--project", folder, "--release", "1.5", "--stored", own, "--format", "json"]
    refused = forecaster(*arguments)
    assert (refused.status, "--trust" in refused.err) == (2, True)
    assert forecaster(*arguments, "--trust", NAME).json["method"] == "Newest(factor=2)"


def test_an_ordinary_pickle_carries_its_own_code(own):
    assert pickle.loads(pickle.dumps(load_model(own, Newest))).to_dict() == load_model(own, Newest).to_dict()


@pytest.mark.parametrize(
    ("method", "message"),
    [(Unseeded(), "something else each time"), (make_pipeline(FunctionTransformer(lambda x: x), Newest()), "lambda")],
)
def test_what_would_not_give_the_same_forecast_is_not_stored(project, tmp_path, method, message):
    with pytest.raises(InputError, match=message):
        save_model(project.train(method, DAY, model="hand-over"), tmp_path)
    assert not list(tmp_path.iterdir())

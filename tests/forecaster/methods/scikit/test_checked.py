"""A user's regressor as a method."""

import pickle
import warnings

import numpy as np
import pytest
from sklearn.compose import make_column_transformer
from sklearn.dummy import DummyRegressor
from sklearn.ensemble import RandomForestRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler

from forecaster import ForecasterError, InputError, ModelWarning, Project
from forecaster.growth.curves import CURVES
from forecaster.methods.registry import choose_regressor, make_method
from tests.support.histories import last_forecast, sized_project, timeline_of
from tests.support.own_regressor import Newest
from tests.support.simulation import simulate

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ModelWarning")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return Project.open(simulate(tmp_path_factory.mktemp("regressors"), totals=(80, 120, 60, 150, 90, 70)))


def test_parameters_are_learned_on_a_log_scale():
    timeline = timeline_of([10_000, 40_000, 1], [0.1, 0.4, 1], usage={"Size": [1, 2, 3]})
    assert last_forecast(timeline, make_method(DummyRegressor()))[1].parameters == pytest.approx(
        {"a": 20_000, "b": 0.2}, rel=0.01
    )


def test_a_pipeline_picks_its_predictors_by_name_and_finds_the_true_law():
    logs = make_column_transformer((FunctionTransformer(np.log), ["LOC"]))
    timeline = sized_project(8)
    size = timeline.target(timeline.releases[-1], extractors=["product"]).predictors["LOC"]
    prediction = last_forecast(timeline, make_method(make_pipeline(logs, LinearRegression())))[1]
    assert prediction.parameters == pytest.approx({"a": size / 400, "b": 0.2}, rel=0.15)


@pytest.mark.parametrize("curve", ["gompertz", "power-logistic", "weibull", "hand-over"])
@pytest.mark.parametrize("answer", [-1e6, 0, 1e6])
def test_any_answer_gives_valid_parameters(curve, answer):
    method = make_method(DummyRegressor(strategy="constant", constant=answer), curve)
    prediction = last_forecast(timeline_of([300, 200, 1], usage={"Size": [1, 2, 3]}), method)[1]
    assert curve == "hand-over" or prediction.parameters == CURVES[curve].clip(prediction.parameters)
    assert np.isfinite(prediction.expected).all()
    assert not any("not valid" in caveat for caveat in prediction.caveats)
    assert any("far above" in caveat for caveat in prediction.caveats) == (answer > 0)


def test_it_is_left_unchanged_and_repeats_itself_without_a_seed(project):
    forest = RandomForestRegressor(3)
    before = pickle.dumps(forest)
    first = project.forecast("1.5", forest, model="hand-over")
    project.memo.clear()
    assert project.forecast("1.5", forest, model="hand-over").total == first.total
    assert pickle.dumps(forest) == before
    assert [past.release for past in first.record.forecasts] == ["1.2", "1.3", "1.4"]
    assert first.total.low < first.total.expected < first.total.high


def test_a_shuffling_splitter_is_seeded_in_the_copy_alone():
    search = GridSearchCV(Ridge(), {"alpha": [1, 2]}, cv=KFold(2, shuffle=True))
    assert (choose_regressor(search).unfitted().cv.random_state, search.cv.random_state) == (0, None)


def test_tuning_sees_only_earlier_releases(project):
    seen = []

    class Watching(Newest):
        def fit(self, X, y):
            seen.extend(X["BugsReported"])
            return super().fit(X, y)

    search = GridSearchCV(Watching(), {"factor": [1, 2]}, cv=2, scoring="neg_mean_absolute_error")
    project.forecast("1.4", search, model="hand-over")
    assert set(seen) == set(project.predictors().to_frame()["BugsReported"][:4])


def test_regressors_that_print_alike_have_records_of_their_own(project):
    def repeating(factor):
        class Same(Newest):
            def predict(self, X):
                return super().predict(X) + np.log(factor)

        return Same()

    once, twice = (project.forecast("1.5", repeating(factor), model="hand-over") for factor in (1, 2))
    assert once.method == twice.method
    assert twice.record.forecasts[-1].expected == pytest.approx(2 * once.record.forecasts[-1].expected)


@pytest.mark.parametrize("ask", [lambda p, m: p.forecast("1.5", m), Project.backtest, Project.train])
def test_one_that_cannot_take_missing_values_is_told_what_to_add(project, ask):
    with pytest.raises(ForecasterError, match=r"Ridge\(\) cannot take missing values.*FieldInflow.*SimpleImputer"):
        ask(project, Ridge())


def test_a_value_that_only_the_new_release_lacks_is_named():
    timeline = timeline_of([1000, 2000, 4000, 1], usage={"Reviews": [1, 2, 3, None]})
    prediction = last_forecast(timeline, make_method(LinearRegression()))[1]
    assert prediction.parameters["a"] == pytest.approx(2000, rel=0.01)
    assert "no value for Reviews" in prediction.caveats[-1]
    assert "SimpleImputer" in prediction.caveats[-1]
    own = make_pipeline(SimpleImputer(strategy="constant", fill_value=3), LinearRegression())
    assert last_forecast(timeline, make_method(own))[1].parameters["a"] == pytest.approx(4000, rel=0.01)


def test_a_failure_is_raised_or_named_and_never_replaced(project):
    neighbours = make_pipeline(SimpleImputer(), KNeighborsRegressor(4))
    with pytest.raises(ForecasterError, match=r"failed on 3 releases with ValueError.*n_neighbors"):
        project.forecast("1.3", neighbours, model="hand-over")
    with pytest.warns(ModelWarning, match=r"failed for 1\.2, 1\.3, which"):
        assert list(project.forecast("1.5", neighbours, model="hand-over").record.failures) == ["1.2", "1.3"]
    with pytest.warns(ModelWarning, match=r"failed for 1\.2, 1\.3, which"):
        assert [row["release"] for row in project.backtest(neighbours, model="hand-over").rows] == ["1.4", "1.5"]
    with pytest.raises(ForecasterError, match="predicted nan"):
        project.forecast("1.5", Newest(np.nan))


def test_its_warnings_become_one_caveat(project):
    class Doubting(Newest):
        def fit(self, X, y):
            warnings.warn("Did not converge.", stacklevel=1)
            return super().fit(X, y)

    caveats = project.forecast("1.5", Doubting()).caveats
    assert caveats.count("Doubting() warned while it was fitted: Did not converge.") == 1


@pytest.mark.parametrize(
    ("method", "message"),
    [
        (Ridge, "Give an instance"),
        (LogisticRegression(), "is a classifier"),
        (make_pipeline(StandardScaler()), "has no predict"),
        (3, "is no regressor"),
        (make_pipeline(FrozenEstimator(StandardScaler().fit([[1], [2]])), Ridge()), "perhaps from later releases"),
    ],
)
def test_what_is_no_regressor_is_refused(method, message):
    with pytest.raises(InputError, match=message):
        make_method(method)


@pytest.mark.parametrize("name", ["ridge", "forest", "mlp"])
def test_the_named_pipelines_tell_large_releases_from_small_ones(name):
    sizes = [2e4, 2e5] * 4
    timeline = timeline_of(np.array(sizes) / 100, product={"LOC": sizes, "Files": [None, *np.array(sizes[1:]) / 90]})
    assert (
        1100 < last_forecast(timeline, make_method(name))[1].parameters["a"] < 2200
    )  # the earlier releases' geometric mean is 537

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import curve_fit
from sklearn.base import clone
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor
from sklearn.utils.estimator_checks import check_estimator

from features.core.errors import DeclinedError, InputError
from forecaster.methods.regressors.cluster import ClusterMeanRegressor
from forecaster.methods.regressors.exponential_smoothing import ExponentialSmoothingRegressor
from forecaster.methods.regressors.linear import BestLineRegressor, unexplained
from forecaster.methods.regressors.moving_average import MovingAverageRegressor
from forecaster.methods.regressors.neural import BestNeuronRegressor
from forecaster.methods.regressors.neuron_search import PENALTY, fit_neurons
from forecaster.methods.regressors.nonlinear import PowerLawRegressor
from forecaster.methods.regressors.tree import TreeRegressor

ESTIMATORS = [
    MovingAverageRegressor(),
    ExponentialSmoothingRegressor(),
    BestLineRegressor(),
    ClusterMeanRegressor(),
    ClusterMeanRegressor(components=True),
    TreeRegressor(),
    PowerLawRegressor(),
    BestNeuronRegressor(),
]
every_estimator = pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)

#: The checks that cannot apply to the smoothing methods, and why. The other five pass them all.
NOT_FOR_SMOOTHING = {
    "check_estimators_empty_data_messages": "they read no predictors, so an X without columns is valid",
}


@every_estimator
def test_passes_the_estimator_checks_of_scikit_learn(estimator):
    excused = {} if estimator.uses_predictors else NOT_FOR_SMOOTHING
    results = check_estimator(estimator, expected_failed_checks=excused, on_skip=None)
    assert {result["check_name"] for result in results if result["status"] == "xfail"} == set(excused)
    assert sum(result["status"] == "passed" for result in results) > 40


def sample(seed, rows=12, columns=6):
    generator = np.random.default_rng(seed)
    x = generator.uniform(10, 100, (rows, columns))
    return x, 3 * x[:, 2] + generator.normal(0, 25, rows), generator.uniform(10, 100, (20, columns))


def test_moving_average_is_the_mean_of_the_last_rows():
    assert MovingAverageRegressor(3).fit(np.empty((5, 0)), [100, 50, 1, 2, 6]).predict(np.empty((1, 0))) == [3]


@pytest.mark.parametrize("window", range(2, 8))
def test_exponential_smoothing_matches_pandas(window):
    x, y, _ = sample(0)
    expected = pd.Series(y[-window:]).ewm(span=window).mean().iloc[-1]
    assert ExponentialSmoothingRegressor(window).fit(x, y).predict(x[:1]) == pytest.approx([expected])


@pytest.mark.parametrize("seed", range(4))
def test_batched_lines_match_a_loop_over_scikit_learn_by_aic(seed):
    x, y, new = sample(seed)
    lines = [LinearRegression().fit(x[:, [column]], y) for column in range(6)]
    errors = np.array([((line.predict(x[:, [at]]) - y) ** 2).sum() for at, line in enumerate(lines)])
    best = np.argmin(len(y) * np.log(errors / len(y)) + 2 * 3)
    assert unexplained(x, y[:, None])[0] == pytest.approx(errors / (len(y) * y.var()))
    assert BestLineRegressor().fit(x, y).predict(new) == pytest.approx(lines[best].predict(new[:, [best]]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_batched_networks_fit_as_well_as_scikit_learn_from_several_starts(seed):
    x, y, _ = sample(seed, columns=4)
    inputs, target = x / x.max(axis=0), y / y.max()
    weights, errors = fit_neurons(inputs, target[:, None])
    theirs = []
    for column, (w, b, v, c) in enumerate(weights[0]):
        networks = [
            MLPRegressor(
                hidden_layer_sizes=(1,), activation="logistic", solver="lbfgs", tol=1e-7, random_state=start
            ).fit(inputs[:, [column]], target)
            for start in range(3)
        ]
        error = ((v / (1 + np.exp(-w * inputs[:, column] - b)) + c - target) ** 2).sum()
        assert errors[0, column] == pytest.approx(error)
        theirs.append(min(network.loss_ for network in networks))
        assert (error + PENALTY * (w**2 + v**2)) / (2 * len(y)) <= theirs[-1] * 1.01
    assert BestNeuronRegressor().fit(x, y).rules_[0].inputs == (f"x{np.argmin(theirs)}",)


def test_the_network_learns_a_step_that_a_line_cannot():
    x = np.linspace(1, 100, 20)[:, None]
    y = 50 + 200 / (1 + np.exp(-(x[:, 0] - 40) / 8))
    assert BestNeuronRegressor().fit(x, y).predict(x) == pytest.approx(y, abs=4)


def test_the_network_never_predicts_more_than_it_has_seen():
    assert BestNeuronRegressor().fit([[1], [2], [3], [4]], [10, 20, 30, 40]).predict([[9]]) == [40]


@pytest.mark.parametrize("least", range(2, 8))
def test_the_tree_matches_scikit_learn(least):
    x, y, new = sample(least, rows=15)
    x, new = x[:, [2]], new[:, [2]]  # with one predictor, no split has a rival that is just as good
    expected = DecisionTreeRegressor(min_samples_split=least).fit(x, y).predict(new)
    assert TreeRegressor(least).fit(x, y).predict(new) == pytest.approx(expected)


def test_a_node_splits_only_if_it_holds_enough_releases():
    x, y = np.arange(6.0)[:, None], [1, 1, 1, 7, 7, 7]
    assert TreeRegressor(6).fit(x, y).predict([[2.4], [2.6]]).tolist() == [1, 7]
    assert TreeRegressor(7).fit(x, y).predict([[2.4], [2.6]]).tolist() == [4, 4]


def test_the_tree_splits_values_too_small_or_too_close_for_single_precision():
    x, y = 1e8 + np.arange(4.0)[:, None], np.array([1, 1, 5, 5]) * 1e-12
    assert TreeRegressor(2).fit(x, y).predict(x).tolist() == y.tolist()


@pytest.mark.parametrize("components", [False, True])
def test_clusters_match_a_scikit_learn_pipeline(components):
    x, y, new = sample(1)
    x[:5] += 150
    new[:10] += np.linspace(0, 150, 10)[:, None]
    pipeline = make_pipeline(StandardScaler(), *[PCA(0.95)] * components, KMeans(2, n_init=10, random_state=0)).fit(x)
    expected = [y[pipeline.predict(x) == label].mean() for label in pipeline.predict(new)]
    assert len(set(expected)) == 2
    assert ClusterMeanRegressor(components).fit(x, y).predict(new) == pytest.approx(expected)


def test_the_power_law_matches_scipy():
    x, _, new = sample(2)
    y = 0.5 * x[:, 1] ** 1.4 + np.random.default_rng(0).normal(0, 10, len(x))
    (factor, exponent), _ = curve_fit(lambda size, factor, exponent: factor * size**exponent, x[:, 1], y)
    assert PowerLawRegressor(1).fit(x, y).predict(new) == pytest.approx(factor * new[:, 1] ** exponent, rel=1e-4)


@every_estimator
def test_column_order_and_useless_columns_change_nothing(estimator):
    x, y, new = sample(3, rows=7, columns=8)
    x[:, 5] = x[:, 2]  # an equally good predictor, which differs in the new releases
    names = list("abcdefgh")
    known, new = pd.DataFrame(x, columns=names), pd.DataFrame(new, columns=names)
    estimator = clone(estimator).set_params(**{"size": "c"} if isinstance(estimator, PowerLawRegressor) else {})

    def shuffled(frame):
        return frame.assign(empty=np.nan, fixed=3.0)[["empty", *"hfgcaebd", "fixed"]]

    expected = clone(estimator).fit(known, y).predict(new)
    assert estimator.fit(shuffled(known), y).predict(shuffled(new)).tolist() == expected.tolist()


def test_a_missing_value_counts_as_the_median_and_a_mostly_missing_predictor_is_left_out():
    known = pd.DataFrame({"size": [1, 2, np.nan, 4, 5], "rare": [10, np.nan, np.nan, np.nan, 50]})
    line = BestLineRegressor().fit(known, [10, 20, 30, 40, 50])
    assert line.medians_ == {"size": 3}
    assert line.predict(pd.DataFrame({"size": [np.nan, 7], "rare": 0.0})) == pytest.approx([30, 70])


@every_estimator
def test_each_output_is_learned_by_itself(estimator):
    x, y, new = sample(4)
    outputs = np.column_stack([y, 1 / x[:, 4], np.full(len(y), 0.02)])
    apart = np.column_stack([clone(estimator).fit(x, column).predict(new) for column in outputs.T])
    assert clone(estimator).fit(x, outputs).predict(new) == pytest.approx(apart, rel=1e-6)


_VALUES = st.sampled_from([np.nan, 0.0, 1.0, 2.0, -3.0, 1e-30, 1e15, 1e15 + 1e7, 1e200])


@every_estimator
@pytest.mark.filterwarnings("error")
@given(x=arrays(float, (6, 3), elements=_VALUES), y=arrays(float, 5, elements=st.sampled_from([1e-200, 0.02, 3, 1e60])))
def test_extreme_values_raise_no_warning_and_give_no_nan(estimator, x, y):
    assert not np.isnan(clone(estimator).fit(x[:5], y).predict(x)).any()


def test_too_few_rows_and_bad_settings_are_refused():
    x, y, _ = sample(0, rows=2)
    with pytest.raises(DeclinedError, match="at least 3 releases"):
        BestLineRegressor().fit(x, y)
    with pytest.raises(InputError, match="window must be a whole number"):
        MovingAverageRegressor(0).fit(x, y)
    with pytest.raises(DeclinedError, match="no column 'LOC'"):
        PowerLawRegressor("LOC").fit(*sample(0)[:2])

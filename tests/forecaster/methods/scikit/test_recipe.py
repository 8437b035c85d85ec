"""Estimators as text and as plain data."""

import json
import sys

import numpy as np
import pytest
from scipy.stats import loguniform
from sklearn.compose import TransformedTargetRegressor, make_column_selector, make_column_transformer
from sklearn.feature_selection import SelectKBest, f_regression
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, WhiteKernel
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge, RidgeCV
from sklearn.metrics import make_scorer, mean_absolute_error
from sklearn.model_selection import RandomizedSearchCV, RepeatedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.svm import SVR

from forecaster import InputError
from forecaster.methods.registry import choose_regressor
from forecaster.methods.regressors.tree import TreeRegressor
from forecaster.methods.scikit.recipe import build, describe

ESTIMATORS = [
    make_pipeline(SimpleImputer(), FunctionTransformer(np.log1p), SelectKBest(f_regression, k=2), TreeRegressor(3)),
    make_pipeline(
        SimpleImputer().set_output(transform="pandas"),
        make_column_transformer(("passthrough", make_column_selector("x[01]")), ("drop", slice(2, 3))),
        RidgeCV(alphas=np.logspace(-1, 2, 4)),
    ),
    TransformedTargetRegressor(
        GaussianProcessRegressor(RBF(3) + WhiteKernel(), optimizer=None), func=np.exp, inverse_func=np.log
    ),
    RandomizedSearchCV(
        Ridge(),
        {"alpha": loguniform(0.1, 10)},
        n_iter=2,
        cv=RepeatedKFold(n_splits=2, n_repeats=1),
        scoring=make_scorer(mean_absolute_error, greater_is_better=False),
        random_state=np.random.RandomState(1),
    ),
]


@pytest.mark.parametrize("estimator", ESTIMATORS, ids=range(len(ESTIMATORS)))
def test_scikit_learns_own_parts_come_back_from_json_without_trust(estimator):
    x, y = np.random.default_rng(0).uniform(1, 9, (10, 3)), np.arange(10.0)
    own, foreign = choose_regressor(estimator).unfitted(), {}
    again = build(json.loads(json.dumps(describe(own, foreign), allow_nan=False)), {})
    assert not foreign
    assert again.fit(x, y).predict(x + 1).tolist() == own.fit(x, y).predict(x + 1).tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SVR", SVR()),
        (
            "sklearn.svm.SVR(C=2, kernel='linear', shrinking=false, coef0=-1)",
            SVR(C=2, kernel="linear", shrinking=False, coef0=-1),
        ),
        ("RidgeCV((1, 10))", RidgeCV((1, 10))),
        (
            "make_pipeline(FunctionTransformer(np.log1p), SVR(C=2))",
            make_pipeline(FunctionTransformer(np.log1p), SVR(C=2)),
        ),
    ],
)
def test_text_names_a_class_with_its_parameters(text, expected):
    assert repr(choose_regressor(text).unfitted()) == repr(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("this.Regressor()", "not one of scikit-learn's"),
        ("Ridge(alpha=__import__('this'))", "not one of scikit-learn's"),
        ("FunctionTransformer(func=this.s)", "not one of scikit-learn's"),
        ("sklearn.datasets.load_files('.')", "not one of scikit-learn's"),
        ("numpy.load('x')", "not one of scikit-learn's"),
        ("Ridge(alpha=2**3)", "neither a plain value"),
        ("make_pipeline(Ridge(), memory='cache')", "Leave it out"),
        ("GridSearchCV(make_pipeline(Ridge()), {'memory': ['cache']})", "Leave it out"),
        ("Rigde()", "Did you mean Ridge"),
        ("SVR(kernel=linear)", "needs quotes"),
        ("Ridge(alfa=1)", "unexpected keyword argument 'alfa'"),
        ("Ridge(alpha=", "never closed"),
        ("moving-average", "learns from no predictors"),
    ],
)
def test_other_text_is_refused_and_imports_nothing(text, message):
    with pytest.raises(InputError, match=message):
        choose_regressor(text)
    assert "this" not in sys.modules

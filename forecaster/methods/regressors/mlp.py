"""The method `mlp`."""

import numpy as np
from sklearn.compose import TransformedTargetRegressor
from sklearn.impute import SimpleImputer
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, StandardScaler


def regressor() -> Pipeline:
    """A small, strongly penalised network on roughly logarithmic predictors."""
    network = MLPRegressor(
        hidden_layer_sizes=(8,), activation="tanh", solver="lbfgs", alpha=3.0, max_iter=2000, tol=1e-3
    )
    return make_pipeline(
        SimpleImputer(strategy="median"),
        FunctionTransformer(np.arcsinh),
        StandardScaler(),
        TransformedTargetRegressor(network, transformer=StandardScaler()),
    )

"""The method `ridge`."""

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import RidgeCV
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import FunctionTransformer, MinMaxScaler, StandardScaler


def regressor() -> Pipeline:
    """Ridge regression on roughly logarithmic predictors, with the penalty chosen by leaving each row out."""
    return make_pipeline(
        SimpleImputer(strategy="median"),
        FunctionTransformer(np.arcsinh),
        MinMaxScaler(clip=True),  # a line through so few releases is not to be followed beyond them
        StandardScaler(),
        RidgeCV(alphas=(3.0, 10.0, 30.0, 100.0, 300.0, 1000.0)),
    )

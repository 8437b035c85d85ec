"""Regressors as a user would write them."""

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin


class Newest(RegressorMixin, BaseEstimator):
    """Repeats the newest release, times `factor`."""

    def __init__(self, factor=1.0):
        self.factor = factor

    def fit(self, X, y):
        self.answer_ = y[-1] + np.log(self.factor)
        return self

    def predict(self, X):
        return np.full(len(X), self.answer_)


class Unseeded(Newest):
    def fit(self, X, y):
        self.answer_ = y[-1] + np.random.default_rng().uniform(0, 100)
        return self

"""The method `forest`."""

from sklearn.ensemble import RandomForestRegressor
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline, make_pipeline


def regressor() -> Pipeline:
    """A random forest, in which each split chooses among a third of the predictors."""
    return make_pipeline(SimpleImputer(strategy="median"), RandomForestRegressor(30, max_features=1 / 3))

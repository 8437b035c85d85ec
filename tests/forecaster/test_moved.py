"""The import paths that the first release documented."""

from importlib import import_module

import pytest

DOCUMENTED = {
    "forecaster.growth": "fit fit_many",
    "forecaster.history": "History Target",
    "forecaster.methods.cluster": "ClusterMeanRegressor",
    "forecaster.methods.exponential_smoothing": "ExponentialSmoothingRegressor",
    "forecaster.methods.linear": "BestLineRegressor",
    "forecaster.methods.moving_average": "MovingAverageRegressor",
    "forecaster.methods.neural": "BestNeuronRegressor",
    "forecaster.methods.nonlinear": "PowerLawRegressor",
    "forecaster.methods.tree": "TreeRegressor",
    "forecaster.project": "Project",
    "forecaster.store": "load_model save_model",
    "forecaster.store.model": "restore",
    "forecaster.timeline": "Timeline",
}


@pytest.mark.parametrize(("path", "names"), DOCUMENTED.items())
def test_an_old_path_gives_the_object_at_its_new_home(path, names):
    for name in names.split():
        found = getattr(import_module(path), name)
        assert found is getattr(import_module(found.__module__), name)

"""The paper's grid as one would first write it: every cell refits everything with SciPy and scikit-learn."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import curve_fit, minimize
from scipy.special import gammainc
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.linear_model import LinearRegression
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeRegressor

from features.core.periods import Floats
from features.core.tables import Release
from forecaster.methods.bounded_fit import SLOWEST_DECAY
from forecaster.methods.regressors.nonlinear import LINES_OF_CODE
from forecaster.studies.grid.plan import Setting
from forecaster.timeline.timeline import Timeline

_CURVES: dict[str, Callable[..., Floats]] = {
    "exponential": lambda t, a, b: a * -np.expm1(-b * t),
    "weibull": lambda t, a, b, c: a * -np.expm1(-b * t**c),
    "gamma": lambda t, a, b, c: a * gammainc(c, b * t),
}


def plain_forecast(project: Timeline, release: Release, setting: Setting, horizon: int) -> Floats:
    """One cell that the grid did not decline. Only the counts and the predictors' values come from the package."""
    curve, size = _CURVES[str(setting.curve)], 2 if setting.curve == "exponential" else 3
    family, _, number = setting.method.partition(":")
    history, extractors = project.history(release.date), setting.make().extractors
    counts = {earlier.name: history.counts(earlier) for earlier in history.releases}
    names = [name for name, series in counts.items() if np.isfinite(series).sum() >= size and np.nansum(series)]
    names = names if extractors else names[-int(number) :]
    table = history.predictors(extractors).loc[names].dropna(axis=1, thresh=(len(names) + 1) // 2)
    table = table[[LINES_OF_CODE]] if family == "nonlinear" else table.loc[:, table.nunique() > 1]
    given = project.target(release, extractors=extractors).predictors
    new = np.array([[given.get(name, median) for name, median in table.median().items()]])
    known = table.fillna(table.median()).to_numpy()
    with warnings.catch_warnings(action="ignore"):
        fits = np.array([_fit(curve, size, counts[name]) for name in names])
        components = setting.predictors == "product"
        parameters = [_learn(family, int(number or 0), components, known, column, new) for column in fits.T]
        return np.nan_to_num(np.diff(curve(np.arange(horizon + 1.0), *np.maximum(parameters, 1e-12))))


def _fit(curve: Callable[..., Floats], size: int, counts: Floats) -> Floats:
    edges, seen = np.arange(len(counts) + 1.0), np.isfinite(counts)
    largest = counts[seen].sum() / -np.diff(np.exp(-SLOWEST_DECAY * edges))[seen].sum()

    def cost(logs: Floats) -> float:
        expected = np.diff(curve(edges, *np.exp(logs)))[seen] + 1e-300
        return float((expected - counts[seen] * np.log(expected)).sum())

    bounds = np.log([(1e-3, largest), (1e-9, 30), (0.02, 25)][:size])
    return np.exp(minimize(cost, np.log([counts[seen].sum(), 0.1, 1][:size]), bounds=bounds, method="L-BFGS-B").x)


def _learn(family: str, number: int, components: bool, x: Floats, y: Floats, new: Floats) -> float:
    if family == "moving-average" or np.ptp(y) == 0:
        return float(y.mean())
    if family == "exponential-smoothing":
        return float(np.average(y, weights=(1 - 2 / (number + 1)) ** np.arange(number)[::-1]))
    if family == "tree":
        return float(DecisionTreeRegressor(min_samples_split=number, random_state=0).fit(x, y).predict(new)[0])
    if family == "cluster":
        steps = [StandardScaler(), *[PCA(0.95)] * components, KMeans(2, n_init=10, random_state=0)]
        clusters = make_pipeline(*steps).fit(x)
        return float(y[clusters.predict(x) == clusters.predict(new)[0]].mean())
    if family == "nonlinear":
        (factor, exponent), _ = curve_fit(lambda s, f, e: f * s**e, x[:, 0] / x.mean(), y, [y.mean(), 0], maxfev=10**5)
        return float(factor * (new[0, 0] / x.mean()) ** exponent)
    units, unit = np.abs(x).max(axis=0), y.max()
    inputs, new = (x / units).T[:, :, None], (new / units).T[:, :, None]
    network = {"hidden_layer_sizes": (1,), "activation": "logistic", "solver": "lbfgs", "random_state": 0}
    models = [
        (LinearRegression() if family == "linear" else MLPRegressor(**network)).fit(one, y / unit) for one in inputs
    ]
    best = np.argmin([((model.predict(one) - y / unit) ** 2).sum() for model, one in zip(models, inputs, strict=True)])
    return float(unit * models[best].predict(new[best])[0])

"""The growth curves as they are published, written out apart from the product's formulas."""

import numpy as np
from numpy import exp, log
from scipy.special import gammainc
from scipy.stats import gumbel_l, gumbel_r, lomax, norm

#: The days between the first 26 failures of the Naval Tactical Data System, from Jelinski and Moranda (1972).
NTDS = [9, 12, 11, 4, 7, 2, 5, 8, 5, 7, 1, 6, 1, 9, 4, 1, 3, 3, 6, 1, 11, 33, 7, 91, 2, 1]


def power_logistic(t, a, b, k, beta):
    s = t ** (k + 1) / (k + 1)
    return a * (1 - exp(-b * s)) / (1 + beta * exp(-b * s))


def change_point(t, a, b1, b2, k, beta, tau):
    s, at_tau = t ** (k + 1) / (k + 1), tau ** (k + 1) / (k + 1)
    after = a * (1 - (1 + beta) / (exp(b1 * at_tau) + beta) * (exp(b2 * at_tau) + beta) / (exp(b2 * s) + beta))
    return np.where(t <= tau, power_logistic(t, a, b1, k, beta), after)


def truncated(distribution):
    return lambda t, a, mu, sigma: a * (1 - distribution.sf(t, mu, sigma) / distribution.sf(0, mu, sigma))


def logarithm(distribution):
    return lambda t, a, mu, sigma: a * distribution.cdf(log(np.maximum(t, 1e-100)), mu, sigma)


#: Each curve's m(t), and parameters at which its rate is falling by time 30.
PUBLISHED = {
    "exponential": (lambda t, a, b: a * (1 - exp(-b * t)), {"a": 500, "b": 0.08}),
    "weibull": (lambda t, a, b, c: a * (1 - exp(-b * t**c)), {"a": 500, "b": 0.02, "c": 1.5}),
    "gamma": (lambda t, a, b, c: a * gammainc(c, b * t), {"a": 500, "b": 0.2, "c": 2.5}),
    "delayed-s": (lambda t, a, b: a * (1 - (1 + b * t) * exp(-b * t)), {"a": 500, "b": 0.15}),
    "inflection-s": (
        lambda t, a, b, c: a * (1 - exp(-b * t)) / (1 + c * exp(-b * t)),
        {"a": 500, "b": 0.2, "c": 6},
    ),
    "logarithmic": (lambda t, a, b: a * log(1 + b * t), {"a": 150, "b": 0.4}),
    "power": (lambda t, a, b: a * t**b, {"a": 60, "b": 0.6}),
    "gompertz": (lambda t, a, b, k: a * k ** (b**t), {"a": 500, "b": 0.87, "k": 0.03}),
    "logistic": (lambda t, a, b, k: a / (1 + k * exp(-b * t)), {"a": 500, "b": 0.22, "k": 12}),
    "yamada-exponential": (
        lambda t, a, b, r: a * (1 - exp(-r * (1 - exp(-b * t)))),
        {"a": 500, "b": 0.06, "r": 2},
    ),
    "yamada-rayleigh": (
        lambda t, a, b, r: a * (1 - exp(-r * (1 - exp(-b * t**2 / 2)))),
        {"a": 500, "b": 0.006, "r": 2},
    ),
    "log-logistic": (lambda t, a, b, c: a * (b * t) ** c / (1 + (b * t) ** c), {"a": 500, "b": 0.1, "c": 2}),
    "power-logistic": (power_logistic, {"a": 500, "b": 0.1, "k": 0.2, "beta": 3}),
    "change-point": (change_point, {"a": 500, "b1": 0.05, "b2": 0.14, "k": 0.1, "beta": 2, "tau": 12.4}),
    "pareto": (lambda t, a, b, c: a * lomax.cdf(t, c, scale=1 / b), {"a": 500, "b": 0.1, "c": 1.5}),
    "truncated-normal": (truncated(norm), {"a": 500, "mu": 8, "sigma": 10}),
    "log-normal": (logarithm(norm), {"a": 500, "mu": 2.2, "sigma": 0.9}),
    "truncated-extreme-min": (truncated(gumbel_l), {"a": 500, "mu": 12, "sigma": 13}),
    "log-extreme-max": (logarithm(gumbel_r), {"a": 500, "mu": 1.8, "sigma": 0.9}),
    "jelinski-moranda": (lambda t, a, b: a * (1 - exp(-b * t)), {"a": 500, "b": 0.08}),
    "geometric": (lambda t, a, b: a * log(1 + b * t), {"a": 150, "b": 0.4}),
}


def expected_counts(model, ends):
    """The published curve's growth in each period."""
    formula, parameters = PUBLISHED[model]
    return np.diff(formula(np.concatenate([[0.0], ends]), **parameters))


def simulated_counts(model, periods=30, seed=0):
    """Period ends, and Poisson counts from the published curve."""
    ends = np.arange(1.0, periods + 1)
    return ends, np.random.default_rng(seed).poisson(expected_counts(model, ends)).astype(float)


def simulated_times(model, end=30, seed=0):
    """The failure times of a Poisson process with the published curve."""
    formula, parameters = PUBLISHED[model]
    grid, random = np.linspace(0, end, 3001), np.random.default_rng(seed)
    means = formula(grid, **parameters)
    return np.interp(np.sort(random.uniform(means[0], means[-1], random.poisson(means[-1] - means[0]))), means, grid)

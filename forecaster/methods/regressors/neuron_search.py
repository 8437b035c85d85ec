"""Fit a one-neuron network to every pair of predictor and output at once.

The network is v·σ(w·x + b) + c, and the loss is that of scikit-learn's `MLPRegressor`: the squared error plus
`PENALTY`·(w² + v²). For given w and b the best v and c have a closed form, so only two weights are searched: first on
a grid, then by damped Gauss-Newton steps.
"""

import numpy as np
from scipy.special import expit

from features.core.periods import Floats

PENALTY = 1e-4  # scikit-learn's default

_WEIGHTS = np.array([1.0, 3.0, 8.0, 20.0, 50.0])  # the sign of w does not matter, since σ(−z) = 1 − σ(z)
_CENTRES = np.linspace(-0.25, 1.25, 13)  # where the neuron is half on, as a share of the predictor's range
_STEPS = 25


def fit_neurons(inputs: Floats, targets: Floats) -> tuple[Floats, Floats]:
    """The weights (w, b, v, c) and the squared errors, each indexed by output, then by predictor."""
    middles = inputs.mean(axis=0)
    x = (inputs - middles).T
    y = (targets - targets.mean(axis=0)).T[:, None, :]
    w, b = _refine(x, y, *_best_on_grid(x, y[:, 0]))
    hidden, v, loss = _solve(x, y, w, b)
    c = targets.mean(axis=0)[:, None] - v * hidden.mean(axis=-1)
    return np.stack([w, b - w * middles, v, c], axis=-1), loss - PENALTY * (w**2 + v**2)


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)


def _dot(left: Floats, right: Floats) -> Floats:
    return np.einsum("...i,...i->...", left, right)


def _best_on_grid(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    w = np.repeat(_WEIGHTS, len(_CENTRES))
    b = -w * (x.min(axis=1)[:, None] + np.ptp(x, axis=1)[:, None] * np.tile(_CENTRES, len(_WEIGHTS)))
    hidden = _centred(expit(w[:, None] * x[:, None, :] + b[..., None]))
    gains = np.einsum("pgi,oi->opg", hidden, y) ** 2 / (_dot(hidden, hidden) + PENALTY) - PENALTY * w**2
    best = gains.argmax(axis=-1)
    return w[best], b[np.arange(len(x)), best]


def _solve(x: Floats, y: Floats, w: Floats, b: Floats) -> tuple[Floats, Floats, Floats]:
    """The hidden values, the best output weight and the loss."""
    hidden = expit(w[..., None] * x + b[..., None])
    centred = _centred(hidden)
    v = _dot(centred, y) / (_dot(centred, centred) + PENALTY)
    residuals = v[..., None] * centred - y
    return hidden, v, _dot(residuals, residuals) + PENALTY * (w**2 + v**2)


def _refine(x: Floats, y: Floats, w: Floats, b: Floats) -> tuple[Floats, Floats]:
    hidden, v, loss = _solve(x, y, w, b)
    damping = np.full_like(w, 1e-2)
    for _ in range(_STEPS):
        centred, slope = _centred(hidden), v[..., None] * hidden * (1 - hidden)
        residuals, by_w, by_b = v[..., None] * centred - y, _centred(slope * x), _centred(slope)
        # The normal equations in w and b, after v is eliminated.
        vv, wv, bv = _dot(centred, centred) + PENALTY, _dot(by_w, centred), _dot(by_b, centred)
        ww = (_dot(by_w, by_w) - wv**2 / vv + PENALTY) * (1 + damping)
        bb = (_dot(by_b, by_b) - bv**2 / vv) * (1 + damping) + 1e-12
        wb = _dot(by_w, by_b) - wv * bv / vv
        gradient_w, gradient_b = _dot(by_w, residuals) + PENALTY * w, _dot(by_b, residuals)
        determinant = np.maximum(ww * bb - wb**2, 1e-30)
        next_w = w - (bb * gradient_w - wb * gradient_b) / determinant
        next_b = b - (ww * gradient_b - wb * gradient_w) / determinant
        next_hidden, next_v, next_loss = _solve(x, y, next_w, next_b)
        better = next_loss < loss
        w, b, v, loss = np.where(better, [next_w, next_b, next_v, next_loss], [w, b, v, loss])
        hidden = np.where(better[..., None], next_hidden, hidden)
        damping = np.where(better, damping / 4, damping * 8)
    return w, b

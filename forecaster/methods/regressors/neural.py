"""The smallest neural network, one per predictor, as in Li et al."""

from collections.abc import Sequence

import numpy as np
from sklearn.neural_network import MLPRegressor

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor, first_best
from forecaster.methods.regressors.neuron_search import PENALTY, fit_neurons
from forecaster.methods.rules import Neuron, Rule


class BestNeuronRegressor(ParameterRegressor):
    """A network with one input and one logistic hidden neuron, on the predictor that it fits best.

    Inputs and outputs are divided by their largest value, which no prediction exceeds. All candidates are fitted
    together, and scikit-learn's `MLPRegressor` trains the winner from there.
    """

    @property
    def least_releases(self) -> int:
        return 3  # any network fits two releases exactly

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        input_units, output_units = np.abs(candidates.values).max(axis=0), np.abs(outputs).max(axis=0)
        inputs, targets = candidates.values / input_units, outputs / output_units
        weights, errors = fit_neurons(inputs, targets)
        rules = []
        for at, target in enumerate(targets.T):
            best = first_best(errors[at] / (len(target) * target.var()))
            trained = _train(inputs[:, [best]], target, weights[at, best])
            rules.append(Neuron(candidates.names[best], float(input_units[best]), float(output_units[at]), *trained))
        return rules


def _train(inputs: Floats, target: Floats, start: Floats) -> list[float]:
    network = MLPRegressor(hidden_layer_sizes=(1,), activation="logistic", alpha=PENALTY, solver="sgd", random_state=0)
    network.partial_fit(inputs, target)  # the public way to get weights that can be replaced
    network.coefs_ = [np.array([[start[0]]]), np.array([[start[2]]])]
    network.intercepts_ = [np.array([start[1]]), np.array([start[3]])]
    network.set_params(solver="lbfgs", warm_start=True, max_iter=10_000).fit(inputs, target)
    return [float(part.item()) for layer in zip(network.coefs_, network.intercepts_, strict=True) for part in layer]

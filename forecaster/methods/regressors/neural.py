"""The smallest neural network, one per predictor, as in Li et al."""

from collections.abc import Sequence

import numpy as np

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor, first_best
from forecaster.methods.regressors.neuron_search import fit_neurons
from forecaster.methods.rules import Neuron, Rule


class BestNeuronRegressor(ParameterRegressor):
    """A network with one input and one logistic hidden neuron, on the predictor that it fits best.

    Inputs and outputs are divided by their largest value, which no prediction exceeds. All candidates are fitted
    together by this package's own search, on the loss that scikit-learn's `MLPRegressor` uses.

    Examples
    --------
    >>> BestNeuronRegressor().fit([[1], [2], [3], [4]], [10, 20, 30, 40]).predict([[9]])
    array([40.])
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
            trained = weights[at, best].tolist()
            rules.append(Neuron(candidates.names[best], float(input_units[best]), float(output_units[at]), *trained))
        return rules

"""A regression tree (CART) for each parameter, as in Li et al."""

from collections.abc import Sequence

import numpy as np
from sklearn.tree import DecisionTreeRegressor

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor, overall_mean, whole_number
from forecaster.methods.rules import Rule
from forecaster.methods.training_rows import TrainingRows
from forecaster.methods.tree_rule import Node, Split, Tree


class TreeRegressor(ParameterRegressor):
    """CART, in which a node splits only if it holds at least `min_releases` rows.

    Parameters
    ----------
    min_releases : int, default 6
        How many releases a node needs to split; at least 2.
    random_state : int or None, default 0
        Chooses among predictors that split the releases equally well.

    Examples
    --------
    >>> TreeRegressor(4).fit([[1], [2], [8], [9]], [10, 20, 70, 90]).predict([[3]])
    array([15.])
    """

    def __init__(self, min_releases: int = 6, random_state: int | None = 0) -> None:
        self.min_releases = min_releases
        self.random_state = random_state

    @property
    def least_releases(self) -> int:
        whole_number(self.min_releases, "min_releases", 2)
        return 1  # the root alone is a tree

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        if len(outputs) < self.min_releases:
            return [overall_mean(output, f"since a split needs {self.min_releases}") for output in outputs.T]
        return [self._grow(candidates, output) for output in outputs.T]

    def _grow(self, candidates: Candidates, output: Floats) -> Rule:
        # scikit-learn's trees work in single precision and ignore tiny differences, so both sides are brought to a
        # scale near 1. The nodes then get their means and thresholds from the values as given.
        lowest, spans = candidates.values.min(axis=0), np.ptp(candidates.values, axis=0)
        scaled = ((candidates.values - lowest) / spans).astype(np.float32)
        cart = DecisionTreeRegressor(min_samples_split=self.min_releases, random_state=self.random_state)
        grown = cart.fit(scaled, (output - output.min()) / np.ptp(output), check_input=False).tree_
        members, nodes = {0: np.arange(len(output))}, []
        branches = zip(grown.children_left.tolist(), grown.children_right.tolist(), strict=True)
        for index, (left, right) in enumerate(branches):
            rows, split = members[index], None
            if left >= 0:
                column = grown.feature[index]
                goes_left = scaled[rows, column] <= grown.threshold[index]
                members[left], members[right] = rows[goes_left], rows[~goes_left]
                values = candidates.values[:, column]
                threshold = values[members[left]].max() / 2 + values[members[right]].min() / 2
                split = Split(candidates.names[column], float(threshold), left, right)
            nodes.append(Node(float(output[rows].mean()), len(rows), split))
        return Tree(tuple(nodes), TrainingRows(candidates.names, candidates.values, output), int(self.min_releases))

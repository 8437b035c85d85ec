"""Two clusters of releases and a mean for each, as in Li et al."""

from collections.abc import Sequence
from typing import Self

import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler
from threadpoolctl import ThreadpoolController

from features.core.periods import Floats
from forecaster.methods.regressors.estimator import Candidates, ParameterRegressor
from forecaster.methods.rules import Clusters, Rule

_KEPT_VARIANCE = 0.95
_STARTS = 10
_THREADS = ThreadpoolController()


class ClusterMeanRegressor(ParameterRegressor):
    """The mean of the nearer of two k-means clusters of the standardised predictors.

    Parameters
    ----------
    components : bool, default False
        Cluster the principal components that hold 95% of the variance. `cluster` does so on the product set.
    random_state : int or None, default 0
        Seeds k-means.

    Examples
    --------
    >>> ClusterMeanRegressor().fit([[1], [2], [8], [9]], [10, 20, 70, 90]).predict([[7]])
    array([80.])
    """

    def __init__(self, components: bool = False, random_state: int | None = 0) -> None:
        self.components = components
        self.random_state = random_state

    @property
    def least_releases(self) -> int:
        return 2

    def learner(self, predictor_set: str | None) -> Self:
        return self.set_params(components=predictor_set == "product")

    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        units = np.abs(candidates.values).max(axis=0)  # so that no variance overflows
        scaler = StandardScaler()
        points = scaler.fit_transform(candidates.values / units)
        k_means = KMeans(2, n_init=_STARTS, random_state=self.random_state)
        with _THREADS.limit(limits=1):  # on so few rows, threads only wait for each other
            if self.components:
                # What lies outside the components adds the same to both distances, so predicting needs no projection.
                pca = PCA(_KEPT_VARIANCE, svd_solver="full")
                centres = k_means.fit(pca.fit_transform(points)).cluster_centers_ @ pca.components_
            else:
                centres = k_means.fit(points).cluster_centers_
        members = [k_means.labels_ == label for label in range(2)]
        return [
            Clusters(
                predictors=candidates.names,
                spreads=tuple((scaler.scale_ * units).tolist()),
                centres=tuple(map(tuple, ((centres * scaler.scale_ + scaler.mean_) * units).tolist())),
                means=tuple(float(output[member].mean()) for member in members),
                sizes=tuple(int(member.sum()) for member in members),
            )
            for output in outputs.T
        ]

    def __sklearn_tags__(self) -> object:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # it has only two answers, and y has no say in the clusters
        return tags

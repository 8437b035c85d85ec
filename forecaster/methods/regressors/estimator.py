"""What the seven estimators share: rows are releases, oldest first, and each output column is learned by itself."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, MultiOutputMixin, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from features.core.errors import DeclinedError, InputError
from features.core.periods import Floats
from forecaster.methods.rules import Constant, Rule, releases

#: Values that differ by less than this share of their size are the same but for rounding.
ROUNDING = 1e-9


@dataclass(frozen=True)
class Candidates:
    """The predictors that an estimator may choose from: each varies, and has no missing value."""

    names: tuple[str, ...]
    values: Floats  # a row per release


class ParameterRegressor(MultiOutputMixin, RegressorMixin, BaseEstimator, ABC):
    """Learns a growth curve's parameters from earlier releases.

    A predictor is left out if it never varies or is missing for more than half of the releases. Other missing values
    are replaced by the predictor's median in training. The order of the columns has no effect.

    Attributes
    ----------
    rules_ : list of Rule
        What was learned about each output, as plain numbers.
    medians_ : dict
        The stand-in for a missing value of each predictor that the rules read.
    names_ : tuple of str
        The name of each column of X.
    """

    uses_predictors: ClassVar[bool] = True
    from_the_paper: ClassVar[bool] = True
    learns_logs: ClassVar[bool] = True
    headroom: ClassVar[float] = 2.0

    @property
    @abstractmethod
    def least_releases(self) -> int:
        """How many releases it needs."""

    @abstractmethod
    def _learn(self, candidates: Candidates, outputs: Floats) -> Sequence[Rule]:
        """A rule for each column of `outputs`. Unless `uses_predictors` is off, all columns on both sides vary."""

    def _eligible(self, names: Sequence[str], values: Floats) -> Floats:
        """`values`, with NaN for those that it cannot use."""
        return values if self.uses_predictors else np.full_like(values, np.nan)

    def learner(self, predictor_set: str | None) -> Self:
        """Itself, set up for a predictor set. This and the next two make it a `Learner`."""
        return self

    def require(self, names: Sequence[str], values: Floats) -> None:
        """Raise `DeclinedError` if a project lacks a predictor that it needs."""

    def learn(self, values: Floats, outputs: Floats, names: Sequence[str]) -> tuple[list[Rule], dict[str, float]]:
        """Fit, and give `rules_` and `medians_`."""
        return self.fit(values, outputs, names).rules_, self.medians_

    def fit(self, X: ArrayLike, y: ArrayLike, names: Sequence[str] | None = None) -> Self:
        """Learn each column of `y` by itself.

        Parameters
        ----------
        X : array or DataFrame of shape (releases, predictors)
            The releases, oldest first, with NaN for what is unknown.
        y : array of shape (releases,) or (releases, parameters)
            What to learn.
        names : list of str, optional
            Names for the columns of an `X` that is no DataFrame.

        Returns
        -------
        self
        """
        values, outputs = validate_data(
            self,
            X,
            y,
            dtype=np.float64,
            ensure_all_finite="allow-nan",
            ensure_min_features=int(self.uses_predictors),
            multi_output=True,
            y_numeric=True,
        )
        if len(values) < self.least_releases:
            raise DeclinedError(
                f"{type(self).__name__} needs at least {releases(self.least_releases)}, but n_samples={len(values)}."
            )
        if names is None:
            names = getattr(self, "feature_names_in_", [f"x{column}" for column in range(values.shape[1])])
        if len(names) != values.shape[1] or len(set(names)) != len(names):
            raise InputError(f"Give each of the {values.shape[1]} columns a name of its own.")
        self.names_ = tuple(names)
        self._one_output = outputs.ndim == 1
        candidates = _candidates(self.names_, self._eligible(self.names_, values))
        self.rules_ = self._rules(candidates, outputs.astype(np.float64).reshape(len(values), -1))
        read = {name for rule in self.rules_ for name in rule.inputs}
        medians = zip(candidates.names, np.median(candidates.values, axis=0).tolist(), strict=True)
        self.medians_ = {name: median for name, median in medians if name in read}
        return self

    def _rules(self, candidates: Candidates, outputs: Floats) -> list[Rule]:
        if not self.uses_predictors:
            return list(self._learn(candidates, outputs))
        learnable = _varies(outputs) & bool(candidates.names)
        learned = iter(self._learn(candidates, outputs[:, learnable]) if learnable.any() else ())
        why = "since it does not vary between them" if candidates.names else "since no predictor tells them apart"
        return [
            next(learned) if has_rule else overall_mean(column, why)
            for column, has_rule in zip(outputs.T, learnable, strict=True)
        ]

    def predict(self, X: ArrayLike) -> Floats:
        """Predict the parameters of other releases.

        Parameters
        ----------
        X : array or DataFrame of shape (releases, predictors)
            With the columns that `fit` had.

        Returns
        -------
        numpy.ndarray
            A row per release, with the columns of `y`.
        """
        check_is_fitted(self)
        values = validate_data(
            self,
            X,
            reset=False,
            dtype=np.float64,
            ensure_all_finite="allow-nan",
            ensure_min_features=int(self.uses_predictors),
        )
        answers = []
        for row in self._eligible(self.names_, values).tolist():
            known = {name: value for name, value in zip(self.names_, row, strict=True) if not np.isnan(value)}
            answers.append([rule.apply(self.medians_ | known) for rule in self.rules_])
        return np.array(answers)[:, 0] if self._one_output else np.array(answers)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.regressor_tags.poor_score = not self.uses_predictors
        return tags


def overall_mean(output: Floats, why: str) -> Constant:
    """The rule of an estimator that has nothing to choose by."""
    if len(output) == 1:
        return Constant(float(output[0]), "as fitted to the only earlier release")
    return Constant(float(output.mean()), f"the mean of all {releases(len(output))}, {why}")


def whole_number(value: object, name: str, least: int) -> int:
    """A setting that must be a whole number of at least `least`."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def first_best(errors: Floats) -> int:
    """The index of the least of these shares of unexplained variance. Rounding never decides a tie."""
    return int(np.argmax(errors <= errors.min() + ROUNDING))


def _varies(values: Floats) -> Any:
    return np.ptp(values, axis=0) > ROUNDING * np.abs(values).max(axis=0)


def _candidates(names: Sequence[str], values: Floats) -> Candidates:
    known = (~np.isnan(values)).sum(axis=0)
    columns = np.array(sorted(np.flatnonzero(2 * known >= len(values)).tolist(), key=names.__getitem__), int)
    chosen, known = values[:, columns], known[columns]
    ranked, each = np.sort(chosen, axis=0), np.arange(len(columns))  # NaN sorts last
    medians = (ranked[(known - 1) // 2, each] + ranked[known // 2, each]) / 2
    filled = np.where(np.isnan(chosen), medians, chosen)
    # Equally good predictors are common with so few releases. Ordering them by their values, then by name, makes the
    # winner independent of the order in which they were given.
    order = np.lexsort(-filled)
    order = order[_varies(filled)[order]]
    return Candidates(tuple(names[at] for at in columns[order]), np.ascontiguousarray(filled[:, order]))

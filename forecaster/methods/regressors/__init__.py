"""The scikit-learn estimators that learn a curve's parameters, one to a file.

They pass scikit-learn's estimator checks, except that the two smoothing ones accept an `X` without columns. The paper's
methods keep what they learn as plain numbers, so their stored models predict without scikit-learn.
"""

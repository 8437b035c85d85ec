"""The scikit-learn estimators that learn a curve's parameters, one to a file."""

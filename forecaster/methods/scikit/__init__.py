"""Any scikit-learn regressor as a method: read from text, checked, kept as plain data, and fitted."""

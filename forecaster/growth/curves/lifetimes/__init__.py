"""Curves from a normal or extreme-value distribution of the time to each report, or of its logarithm."""

"""Reads series: a user's dated values, such as downloads, and the failures that a growth model is fitted to."""

from features.sources.series.dated_values import read_dated_values
from features.sources.series.failures import Failures, read_failures

__all__ = ["Failures", "read_dated_values", "read_failures"]

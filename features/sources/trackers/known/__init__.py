"""One module for each tracker whose exports need more than the general reader."""

"""Curves whose rate of reports may rise before it falls."""

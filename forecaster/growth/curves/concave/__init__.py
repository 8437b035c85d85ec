"""Curves whose rate of reports falls from the start."""

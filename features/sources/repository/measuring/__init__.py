"""Measures the files of a tree. Worker processes import this, so it stays free of heavy libraries."""

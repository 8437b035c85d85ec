"""Measures of single files: what a release holds, and what its history did to each."""

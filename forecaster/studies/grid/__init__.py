"""Experiment grids: settings compared over many releases."""

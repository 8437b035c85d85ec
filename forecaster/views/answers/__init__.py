"""The layout of each answer."""

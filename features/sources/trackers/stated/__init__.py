"""Reads the version that a report states in its text, and learns where a project's reporters put it."""

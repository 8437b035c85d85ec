"""Learns how a release's field fixes are shared among its files."""

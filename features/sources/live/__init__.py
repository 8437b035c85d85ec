"""Copies live trackers and list archives into the cache, as files that the ordinary readers read."""

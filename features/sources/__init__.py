"""One reader for each kind of source: trackers, mail, repositories, series and release tables."""

"""Works out a project's settings from its files, for `init`."""

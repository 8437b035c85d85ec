"""How well versions are read, and what to do with the bugs that state none."""

"""From settings, a project file or a data set to a timeline; and what `init` and `inspect` find."""

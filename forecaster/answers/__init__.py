"""One folder for each question that a project can be asked."""

"""Studies: growth models compared over many series."""

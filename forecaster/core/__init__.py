"""What every layer shares: the settings, and the form of a result."""

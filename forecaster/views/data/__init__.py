"""The layouts of what was read, measured or stored."""

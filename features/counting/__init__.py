"""Which reports are bugs, which release each belongs to, and which days are known."""

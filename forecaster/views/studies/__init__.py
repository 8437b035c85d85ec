"""The layout of each study."""

"""What was known on a day. The as-of rule lives here alone."""

from forecaster.timeline.timeline import Timeline

__all__ = ["Timeline"]

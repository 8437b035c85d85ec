"""Finds the project file that a command means when none is named."""

import os
from pathlib import Path

PROJECT_FILE = "forecaster.toml"


def find_project_file() -> Path | None:
    """The project file in the working folder, or else in the nearest folder above it, as a relative path."""
    for depth in range(len(Path.cwd().parents) + 1):
        candidate = Path(*[os.pardir] * depth, PROJECT_FILE)
        if os.path.isfile(candidate):  # noqa: PTH113 (Path.is_file raises in a folder that may not be searched)
            return candidate
    return None

"""Writes docs/reference/ from the code: `python -m experiments.manual.reference`."""

from pathlib import Path

from experiments.manual import api_page, command_page, predictor_page, settings_page
from features.core.files import write_text

FOLDER = Path(__file__).resolve().parents[2] / "docs" / "reference"
_PAGES = {"commands": command_page, "settings": settings_page, "predictors": predictor_page, "python": api_page}
_HEAD = "<!-- Written by `python -m experiments.manual.reference` from the code. Edit it there. -->\n"


def pages() -> dict[Path, str]:
    """The text of each reference page."""
    return {FOLDER / f"{name}.md": _HEAD + module.page() for name, module in _PAGES.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        write_text(path, text)

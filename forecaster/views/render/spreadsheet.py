"""A table as CSV in which no cell can become a spreadsheet formula."""

import re

import pandas as pd

from forecaster.views.render.text import printable

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]")
# A spreadsheet set to a European locale starts a new cell at a semicolon, even inside quotes.
_FORMULA_AFTER_SEMICOLON = re.compile(r';(?=[\s"]*[=+\-@])')


def render(frame: pd.DataFrame) -> str:
    """The CSV text. A named index becomes the first columns. Numbers, negative ones too, stay numbers."""
    frame = frame.reset_index(drop=not any(frame.index.names))
    for name in frame.columns:
        if frame[name].dtype.kind not in "biufM":
            frame[name] = frame[name].astype(object).map(_inert)
    return frame.rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    """Text that would start a formula gets the apostrophe that spreadsheets take to mean text."""
    if not isinstance(cell, str):
        return cell
    text = _FORMULA_AFTER_SEMICOLON.sub(";'", printable(cell))
    return f"'{text}" if _FORMULA.match(text) else text

"""A table as CSV in which no cell can become a spreadsheet formula."""

import re

import pandas as pd

from forecaster.views.render.text import printable

#: Where a formula could start: a spreadsheet set to a European locale starts a new cell at a semicolon, even inside
#: quotes. Text that has an apostrophe there gets another, since our readers take one away.
_FORMULA = re.compile(r"""(?<![^;])(?=['\s"]*[=+\-@＝＋－＠])""")


def render(frame: pd.DataFrame) -> str:
    """The CSV text. A named index becomes the first columns. Numbers, negative ones too, stay numbers."""
    frame = frame.reset_index(drop=not any(frame.index.names))
    for name in frame.columns:
        if frame[name].dtype.kind not in "biufM":
            frame[name] = frame[name].astype(object).map(_inert)
    return frame.rename(columns=_inert).to_csv(index=False, lineterminator="\n")


def _inert(cell: object) -> object:
    """Text that would start a formula gets the apostrophe that spreadsheets take to mean text."""
    return _FORMULA.sub("'", printable(cell)) if isinstance(cell, str) else cell

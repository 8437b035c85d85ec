"""Finds the row of headings among the titles and notes that people put above a table."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

from features.reading.names import core, fold

SEARCHED_ROWS = 60

_VALUE = re.compile(r"\s*[-+v]?\d[\d\s.,:/TZe+-]*$|\s*\d\d?[ /.-]\w{3,9}[ /.-]+\d\d", re.I)


class Header(NamedTuple):
    """Where a table starts. Of two candidates, the greater is the likelier table."""

    known: int  # headings that we recognise
    regular: int  # rows that are as wide as this one
    width: int
    row: int
    is_data: bool  # the table has no headings, and this is its first row


def find_header(rows: Sequence[Sequence[str]], known: Collection[str]) -> Header | None:
    """The row with most headings in `known`, or else the first full row. None if all the rows are empty."""
    filled = {
        number: cells
        for number, row in enumerate(rows)
        if (cells := [cell for cell in row if cell.strip()]) and not cells[0].lstrip().startswith("```")
    }
    if not filled:
        return None
    widths = Counter(map(len, filled.values()))
    usual_width = max(widths, key=lambda width: (widths[width], width))

    def has_values(number: int) -> bool:
        return any(_VALUE.match(cell[:80]) for cell in filled[number])

    def recognised(number: int) -> int:
        cells = filled[number]
        count = len({fold(cell) for cell in cells if fold(cell) in known or core(cell) in known})
        is_beside_row_names = usual_width == len(rows[number]) == 2 and not rows[number][0]  # as R and pandas write
        is_title = len(cells) == 1 and usual_width > 1 and not is_beside_row_names
        return 0 if is_title or (count < 2 and has_values(number)) else count

    best = max(filled, key=lambda number: (recognised(number), len(filled[number]), -number))
    score = recognised(best)
    if not score:
        best = next(number for number, cells in filled.items() if len(cells) >= usual_width)
    width = len(rows[best])
    regular = sum(len(rows[number]) == width for number in filled) if width > 1 else 0
    return Header(score, regular, width, best, is_data=not score and has_values(best))

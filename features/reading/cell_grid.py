"""The cells of a table, whatever kind of file held them."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from features.reading import limits
from features.reading.header import SEARCHED_ROWS, Header, find_header
from features.reading.source import ForeignFileError, Source
from features.reading.values.cells import Texts, clean, texts

#: Given the headings, the positions of the columns to keep.
Select = Callable[[Sequence[str]], Collection[int]]
#: A name and the rows of a worksheet or of a table in a web page.
Sheet = tuple[str, Iterator[Sequence[str]]]


@dataclass(frozen=True)
class Grid:
    """The selected columns by position, uncleaned. `rows` numbers the rows as a spreadsheet would.

    The headings of a table that has none are empty. `decimal_mark` is None where the kind of file does not imply one.
    """

    path: Path
    header: list[str]
    columns: dict[int, Texts]
    rows: NDArray[np.int64]
    decimal_mark: str | None = "."


def headings(path: Path, row: Sequence[str], header: Header) -> list[str]:
    """The clean headings in the row that `header` describes."""
    if len(row) > limits.COLUMNS:
        raise limits.past_limit(path, f"has more than {limits.COLUMNS:,} columns")
    return ["" if header.is_data else clean(cell) for cell in row]


def no_table(path: Path) -> ForeignFileError:
    """The error for a file without any cells."""
    return ForeignFileError(
        f"{path} holds no table. If it is a sign-in or error page, make the export again while signed in."
    )


def grid_of_sheets(source: Source, sheets: Iterable[Sheet], known: Collection[str], select: Select) -> Grid:
    """The sheet whose headings are best known. Other sheets with the very same headings get a warning."""
    candidates = []
    for name, rows in sheets:
        top = list(islice(rows, SEARCHED_ROWS))
        if found := find_header(top, known):
            candidates.append((found, name, top, rows))
    if not candidates:
        raise no_table(source.path)
    found, name, top, rows = max(candidates, key=lambda candidate: candidate[0].known)
    header = headings(source.path, top[found.row], found)
    for other, other_name, other_top, _ in candidates:
        if other is not found and other_top[other.row] == top[found.row]:
            source.warnings.append(
                f"{source.path}: only {name} was read, though {other_name} has the same columns. "
                "To read both, save each as a file of its own."
            )

    first = found.row if found.is_data else found.row + 1
    columns: dict[int, list[str]] = {position: [] for position in select(header)}
    count = 0
    for row in chain(top[first:], rows):
        count += 1
        for position, column in columns.items():
            column.append(row[position] if position < len(row) else "")
    cells = {position: texts(column) for position, column in columns.items()}
    return Grid(source.path, header, cells, np.arange(count) + first + 1)

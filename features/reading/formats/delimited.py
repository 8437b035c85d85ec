"""Reads text whose cells are set off by commas, semicolons, tabs, bars or spaces."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np
import pandas as pd

from features.core.errors import InputError
from features.reading import limits
from features.reading.cell_grid import Grid, Select, headings, no_table
from features.reading.header import SEARCHED_ROWS, Header, find_header
from features.reading.names import quoted
from features.reading.source import Source
from features.reading.values.cells import each

_SEPARATORS = "\t;,|"
_HEAD_CHARACTERS = 2 * limits.MEBIBYTE
_BLOCK_CHARACTERS = 2**18
_SEPARATOR_LINE = re.compile(r'"?sep=(.)"?\s*$', re.I)
_SPACED_NUMBERS = re.compile(r" *v?[\d.eE+-]+(?: +[\d.eE+-]+)+ *$")
_QUOTE_BEFORE_PADDING = re.compile(r'" +')


def read_delimited(source: Source, known: Collection[str], select: Select) -> Grid:
    """The selected columns of the table in a text file."""
    with source.open() as text:
        head = text.read(_HEAD_CHARACTERS) + text.readline(_HEAD_CHARACTERS)
        lines = io.StringIO(head.replace("\0", "").lstrip("\ufeff")).readlines()
        separator, found, row, first_line = _find_layout(source.path, lines, known)
        header = headings(source.path, row, found)
        first_row = found.row + (1 if found.is_data else 2)

        # One more column than the file has, to catch the rows whose cells have slipped to the right.
        overflow = len(header)
        positions = sorted({*select(header), overflow})
        _check_quotes(source.path, lines[first_line:], separator, len(header), first_row)
        start = separator.join(map(str, range(overflow + 1))) + "\n" + "".join(lines[first_line:])
        try:
            frame = pd.read_csv(
                _Feed(source.path, start, text),
                sep=separator,
                usecols=positions,
                index_col=False,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
                skip_blank_lines=False,
            )
        except pd.errors.ParserError as error:
            raise _explain(source.path, str(error), first_row) from None

    columns = {position: frame[str(position)].to_numpy() for position in positions}
    rows = np.arange(len(frame)) + first_row
    extra = columns.pop(overflow)
    if len(slipped := np.flatnonzero(each(lambda cell: bool(cell.strip()), extra, bool))):
        raise InputError(
            f"{source.path}, row {rows[slipped[0]]}: the row has more cells than the {overflow} of the header "
            f"({quoted(extra[slipped[0]])} is left over). Put quotes around any cell that contains {separator!r}."
        )
    return Grid(source.path, header, columns, rows, "." if separator in ", " else None)


def _find_layout(path: Path, lines: list[str], known: Collection[str]) -> tuple[str, Header, list[str], int]:
    """The separator, the header, its cells, and the line on which the data begin."""
    separators = _SEPARATORS
    if lines and (declared := _SEPARATOR_LINE.match(lines[0])) and declared[1].isascii() and declared[1] != '"':
        separators, lines[0] = declared[1], "\n"
    elif 2 * sum(bool(_SPACED_NUMBERS.match(line[:200])) for line in lines[:SEARCHED_ROWS]) > len(
        lines[:SEARCHED_ROWS]
    ):
        separators = " "

    layouts = []
    for separator in separators:
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        rows, starts = [], [0]
        with suppress(csv.Error):  # a huge cell, which pandas will read, ends the search
            for row in islice(reader, SEARCHED_ROWS):
                rows.append(row)
                starts.append(reader.line_num)
        if found := find_header(rows, known):
            layouts.append((separator, found, rows[found.row], starts[found.row + (0 if found.is_data else 1)]))
    if not layouts:
        raise no_table(path)
    # A separator that the file does not use gives one column; of those, the comma stands for a plain file.
    return max(layouts, key=lambda layout: (*layout[1][:2], layout[1].width == 1 and layout[0] == ","))


def _check_quotes(path: Path, lines: list[str], separator: str, width: int, first_row: int) -> None:
    """Refuse a stray quote that has swallowed whole rows, which pandas would pass over in silence."""
    if not any('"' in line for line in lines):
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 0
    with suppress(csv.Error):
        for number, _ in enumerate(reader, first_row):
            record, start = lines[start : reader.line_num], reader.line_num
            if len(record) > 1 and start < len(lines) and all(line.count(separator) >= width - 1 for line in record):
                unpadded = (_QUOTE_BEFORE_PADDING.sub('"', line) for line in record)
                try:
                    list(csv.reader(unpadded, delimiter=separator, skipinitialspace=True, strict=True))
                except csv.Error:
                    raise _unclosed_quote(path, number) from None


def _explain(path: Path, problem: str, first_row: int) -> InputError:
    if match := re.search(r"EOF inside string starting at row (\d+)", problem):
        return _unclosed_quote(path, first_row + int(match[1]) - 1)
    return InputError(f"{path} is not a well-formed table ({problem.strip()}). Export it again.")


def _unclosed_quote(path: Path, row: int) -> InputError:
    return InputError(
        f"{path}, row {row}: a quote opens and does not close. The file may be cut short; export it again, or mend "
        "the quote."
    )


class _Feed:
    """Gives pandas `start` and then the rest of a file as UTF-8, without NULs and with a limit on a line's length."""

    def __init__(self, path: Path, start: str, rest: TextIO) -> None:
        self._path, self._start, self._rest = path, start, rest
        self._line_length = 0

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.read, b"")

    def read(self, _size: int = -1, /) -> bytes:
        """One block, of whatever size: pandas takes what it is given."""
        block, self._start = self._start or self._rest.read(_BLOCK_CHARACTERS), ""
        self._line_length = 0 if "\n" in block else self._line_length + len(block)
        if self._line_length > limits.RECORD_CHARACTERS:
            raise limits.record_too_long(self._path)
        return (block.replace("\0", "") or block[:1].replace("\0", " ")).encode("utf-8", "replace")

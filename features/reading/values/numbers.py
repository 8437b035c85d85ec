"""Reads columns of numbers with either decimal mark and any grouping of thousands."""

import re
import unicodedata

import numpy as np

from features.core.errors import InputError
from features.core.periods import Floats
from features.reading.names import quoted
from features.reading.values.cells import Texts, Where, clean

_ORNAMENT = re.compile(r"^[$€£¥']\s?|\s?[$€£¥%]$|(?<=\d)[ '’_](?=\d{3}(?!\d))")
_WITH_MARK = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group}]\d\d)*[{group}]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_LONGEST = 40


def parse_numbers(column: Texts, mark: str | None, where: Where, *, whole: bool = False) -> Floats:
    """The value of each cell, or NaN where it is blank or not a number.

    The column's own values decide whether 1,234 has a decimal comma. Where they cannot, `whole` numbers have none;
    otherwise `mark`, the decimal mark that the kind of file implies, decides, and without it this raises `InputError`.
    """
    cells = [_bare(text) for text in column]
    point, comma = (np.array([_value(cell, mark) for cell in cells], dtype=float) for mark in ".,")
    read_by_point, read_by_comma = np.isfinite(point), np.isfinite(comma)
    if (read_by_point != read_by_comma).any():
        return point if read_by_point.sum() >= read_by_comma.sum() else comma
    doubtful = np.flatnonzero(read_by_point & (point != comma))
    if not len(doubtful):
        return point
    if whole and not all(cells[position].endswith(".000") for position in doubtful):
        return np.where(np.abs(point) > np.abs(comma), point, comma)
    if mark is None:
        raise InputError(
            f"{where(int(doubtful[0]))}: {quoted(column[doubtful[0]])} is ambiguous, since its mark may set off "
            "thousands or decimals. Write numbers without a thousands separator, as in 1234 or 1.2340."
        )
    return point if mark == "." else comma


def is_number(text: str) -> bool:
    """Whether a value is a number with either decimal mark."""
    return any(np.isfinite(_value(_bare(text), mark)) for mark in ".,")


def _bare(text: str) -> str:
    return _ORNAMENT.sub("", unicodedata.normalize("NFKC", clean(text)).replace("−", "-").lower())


def _value(text: str, mark: str) -> float:
    if len(text) > _LONGEST or not _WITH_MARK[mark].fullmatch(text):
        return np.nan
    value = float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    return value if np.isfinite(value) else np.nan

"""Cells, numbers and users' names as plain text, the same in every renderer."""

import math
import re
from collections.abc import Sequence
from numbers import Real

from forecaster.views.render.document import Cell, Column

MISSING = "–"

# Control characters, line separators, the marks that reorder text, and code points that XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """`text` on one line, with each character that could steer a terminal or break a file spelled out."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0] in "\t\n\r" else ascii(match[0])[1:-1], text)


def cell_text(cell: Cell, column: Column) -> str:
    """A cell as its column formats it."""
    if cell is None or (isinstance(cell, Real) and math.isnan(cell)):
        return MISSING
    if not isinstance(cell, Real):
        return printable(str(cell))
    if math.isinf(cell):
        return "∞" if float(cell) > 0 else "-∞"
    spec = column.number_format or ""
    text = format(round(float(cell)) if spec.endswith("d") else cell, spec)
    return text if re.search("[1-9]", text) else text.lstrip("+-")  # what rounds to zero has no sign


def row_texts(rows: Sequence[Sequence[Cell]], columns: Sequence[Column]) -> list[list[str]]:
    """Every cell of some rows as text."""
    return [[cell_text(cell, column) for cell, column in zip(row, columns, strict=True)] for row in rows]


def amount(value: float) -> str:
    """A quantity for a sentence: whole from ten on, and with one decimal below that."""
    return f"{value:,.0f}" if abs(value) >= 9.95 else f"{value:.1f}".removesuffix(".0")


def counted(value: float, noun: str) -> str:
    """A quantity with its noun, such as `1 month` or `24 months`."""
    number = amount(value)
    return f"{number} {noun}" if number == "1" else f"{number} {noun}{'es' if noun.endswith('x') else 's'}"


def percent(share: float) -> str:
    """A level such as 0.8 or 0.975, without rounding it to another one."""
    return f"{share * 100:.6g}%"


def span(low: float, high: float) -> str:
    """An interval for a sentence."""
    return f"{amount(low)} to {amount(high)}"


def range_at(level: float, estimate: tuple[float, float, float]) -> str:
    """The interval of an estimate with its level, such as "80% range 3 to 13"."""
    _, low, high = estimate
    return f"{percent(level)} range {span(low, high)}"


def counted_thing(proxy: bool) -> str:
    """What a project's counts are counts of."""
    return "fix commit" if proxy else "bug report"


def method_name(method: str, model: str | None, predictor_set: str | None) -> str:
    """A method with its settings, such as `tree:6 (exponential, all predictors)`."""
    settings = ", ".join(filter(None, [model, predictor_set and f"{predictor_set} predictors"]))
    return f"{method} ({settings})" if settings else method

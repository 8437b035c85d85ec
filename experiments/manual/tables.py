"""Markdown tables for the reference pages."""

from collections.abc import Iterable, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """The lines of a table, after a blank one; none if it has no rows."""
    body = [_row(row) for row in rows]
    return ["", _row(headings), "|" + "---|" * len(headings), *body] if body else []


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in cells) + " |"

"""Reads the tables of a web page, which is what Jira's "Excel" and "HTML" exports are."""

from collections.abc import Collection
from dataclasses import dataclass, field
from html.parser import HTMLParser

from features.core.errors import InputError
from features.reading import limits
from features.reading.cell_grid import Grid, Select, grid_of_sheets
from features.reading.names import fold
from features.reading.source import Source

_BREAKS = {"br", "p", "li", "div"}
_WIDEST_SPAN = 1000


def read_html(source: Source, known: Collection[str], select: Select) -> Grid:
    """The selected columns of the table whose headings are best known. Nothing that the page links to is loaded."""
    parser = _Tables(source, known)
    with source.open() as text:
        try:
            while block := text.read(limits.MEBIBYTE):
                parser.feed(block)
                if len(parser.rawdata) > limits.RECORD_CHARACTERS:
                    raise limits.record_too_long(source.path)
        except AssertionError as error:  # how the parser reports a malformed declaration
            raise InputError(f"{source.path} is not a well-formed web page ({error}). Export it as CSV.") from None
    if parser.open_tables:
        source.warnings.append(f"{source.path} ends inside a table, so it may be cut short. Export it again.")
    sheets = (
        (f"table {number}", (["".join(cell) for cell in row] for row in table.rows))
        for number, table in enumerate(parser.tables, 1)
    )
    return grid_of_sheets(source, sheets, known, select)


@dataclass
class _Table:
    rows: list[list[list[str]]] = field(default_factory=list)
    cell: list[str] | None = None


class _Tables(HTMLParser):
    def __init__(self, source: Source, known: Collection[str]) -> None:
        super().__init__()
        self._path, self._known = source.path, known
        self._field = ""  # the untranslated name that Jira gives each heading
        self.tables: list[_Table] = []
        self.open_tables: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self.open_tables.append(self.tables[-1])
            if len(self.open_tables) > limits.NESTING:
                raise limits.nested_too_deeply(self._path)
        elif tag in _BREAKS:
            self.handle_data("\n")
        elif self.open_tables and tag == "tr":
            self.open_tables[-1].rows.append([])
        elif self.open_tables and tag in ("td", "th") and (table := self.open_tables[-1]).rows:
            span = dict(attrs).get("colspan") or ""
            table.cell = []
            self._field = dict(attrs).get("data-id") or ""
            table.rows[-1].append(table.cell)
            table.rows[-1].extend([[]] * (min(int(span[:6]), _WIDEST_SPAN) - 1 if span.isdecimal() else 0))

    def handle_endtag(self, tag: str) -> None:
        if self.open_tables and tag == "table":
            self.open_tables.pop()
        elif self.open_tables and tag in ("td", "th", "tr"):
            cell, self.open_tables[-1].cell = self.open_tables[-1].cell, None
            if tag == "th" and cell and fold(self._field) in self._known and fold("".join(cell)) not in self._known:
                cell[:] = [self._field]

    def handle_data(self, data: str) -> None:
        if self.open_tables and (cell := self.open_tables[-1].cell) is not None:
            cell.append(data)

"""Cuts a report's text down to what may state a version. Which number is the project's is decided later."""

import re
from itertools import islice

#: What follows a version's first dot.
TAIL = (
    r"(?:\d{1,9}+|x\b)(?:\.(?:\d{1,9}+|x\b)){0,4}+"
    r"(?i:[-._]?(?:alpha|beta|rc|cr|dev|pre|snapshot|final|[abm](?=\d))(?:[.-]?\d{1,4})?(?![a-z]))?+"
)
#: Finds a dotted number from its first dot, since a search for one literal character is many times faster. The one
#: group that matches holds the digits before that dot. The seconds of a clock are passed over.
NUMBER = re.compile(
    r"\.(?<=\d\.)(?<!\d:\d\d\.)(?:(?<=\D(\d)\.)|(?<=\D(\d\d)\.)|(?<=\D(\d{3})\.)|(?<=\D(\d{4})\.))" + TAIL
)
#: How much text before a number, and after it, tells whose it is.
BEFORE, AFTER = 200, 40

_LONG = 12_000
#: Of a long text so much is kept at each end, and between them the surroundings of so many signs of each kind.
_KEPT_AT_EACH_END = 3_000
_MOST_SIGNS = 20
_SIGNS = (re.compile("## "), re.compile("ersion"), NUMBER)
_CUT = "\n…\n"
_TABLE_RULE = re.compile(r"\n[ |:]*+-{2,}+[ :]*+\|[ |:-]*+\r?\n")
_LONGEST_ROW = 1_000


def excerpt(description: str, title: str) -> str:
    """The title and the text, without comments or the bulk of a log; empty if they have no version or template."""
    text = f"\n{title[:BEFORE]}\n\n{description}"
    if "<" in text and "<!--" in text:
        first, *commented = text.split("<!--")
        text = first + "".join(part.split("-->", 1)[-1] for part in commented)
    if "|" in text and ("-|" in text or "- |" in text or ":|" in text):
        text = _TABLE_RULE.sub(_labelled_cells, text)
    if len(text) > _LONG:
        return _shortened(text)
    return (
        text
        if "ersion" in text or "xpected" in text or " bug" in text or "eproduc" in text or NUMBER.search(text)
        else ""
    )


def _labelled_cells(rule: re.Match[str]) -> str:
    """For a table with a column for each piece of software, its first row as lines of "heading: cell"."""
    text, start, end = rule.string, rule.start(), rule.end()
    headings = text[max(start - _LONGEST_ROW, 0) : start].rpartition("\n")[2].strip("| \r").split("|")
    cells = text[end : end + _LONGEST_ROW].partition("\n")[0].strip("| \r").split("|")
    if len(cells) == 2 and len(headings[-1].split()) < 2 and not NUMBER.search(" " + cells[0]):
        return "\n"  # a row for each piece of software, which its first cell names
    return "\n" + "".join(
        f"{heading.strip()}: {cell.strip()}\n" for heading, cell in zip(headings, cells, strict=False)
    )


def _shortened(text: str) -> str:
    """Both ends, and between them what surrounds the first headings, labels and numbers."""
    first, last = _KEPT_AT_EACH_END, len(text) - _KEPT_AT_EACH_END
    places = [found.end() for sign in _SIGNS for found in islice(sign.finditer(text, first, last), _MOST_SIGNS)]
    pieces, start, stop = [], 0, first
    for place in [*sorted(places), last]:
        if place - BEFORE > stop:
            pieces.append(text[start:stop])
            start = place - BEFORE
        stop = max(stop, place + BEFORE)
    # A number that a cut runs through would be read as another.
    return _CUT.join(piece.strip("0123456789.") for piece in [*pieces, text[start:] + "\n"])

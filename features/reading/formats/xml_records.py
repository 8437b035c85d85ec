"""Streams elements out of XML of any size. No entity is expanded, and no outside document is loaded."""

import re
from collections.abc import Collection, Iterator
from html.entities import name2codepoint
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from features.core.errors import InputError
from features.reading import limits
from features.reading.records import Record
from features.reading.source import Source

#: Characters that XML forbids and trackers write all the same, plainly or as references.
_FORBIDDEN = bytes(set(range(32)) - set(b"\t\n\r"))
_FORBIDDEN_REFERENCE = re.compile(
    rb"&#(?:0*(?:[0-8]|1[124-9]|2\d|3[01]|5[56]\d{3}|57[0-3]\d\d|6553[45])"
    rb"|x0*(?:[0-8bcef]|1[0-9a-f]|d[89a-f][0-9a-f]{2}|fff[ef]));",
    re.I,
)
_BARE_AMPERSAND = re.compile(rb"&(?!(?:[A-Za-z]\w{0,9}|#\d{1,7}|#x[0-9A-Fa-f]{1,6});)")
_NONCHARACTERS = ("\ufffe", "\uffff")
_LONGEST_REFERENCE = 12
_INVALID_TOKEN = expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]


def xml_elements(source: Source, tags: Collection[str] | None, skipped: Collection[str] = ()) -> Iterator[Element]:
    """The outermost elements with these tags, without their `skipped` parts; first the root, without its children.

    Without `tags`, they are the root's children.
    """
    collector = _Collector(source, tags, skipped)
    with source.open() as text:
        text.read(source.start)
        carried = ""
        try:
            while block := text.read(limits.MEBIBYTE):
                block = carried + block
                cut = block.rfind("&", -_LONGEST_REFERENCE)  # a reference must not be split between blocks
                block, carried = (block, "") if cut < 0 else (block[:cut], block[cut:])
                collector.feed(_well_formed(block))
                yield from collector.take()
            collector.parser.Parse(_well_formed(carried), True)
        except expat.ExpatError as error:
            is_closing_fence = not collector.depth and source.start and error.code == _INVALID_TOKEN
            if not is_closing_fence:
                raise InputError(
                    f"{source.path}, line {error.lineno}: this is not well-formed XML "
                    f"({expat.ErrorString(error.code)}). The file may be cut short, edited, joined from several or "
                    "copied from a browser's window; save each export again as a file of its own."
                ) from None
    yield from collector.take()


def record_of(element: Element) -> Record:
    """The children of an element by tag. Each has its text, or its `name` attribute or its children's texts."""
    record: Record = {}
    for child in element:
        value = [item.text or item.get("name") for item in child] if len(child) else child.text or child.get("name")
        record.setdefault(child.tag, []).append(value)
    return record


def nested(element: Element) -> Record | str:
    """An element as JSON would have it: its text, or its attributes and children by name. A repeated tag is a list."""
    text = (element.text or "").strip()
    record: Record = {name: value for name, value in element.items() if ":" not in name and name != "xmlns"}
    children: dict[str, list[Record | str]] = {}
    for child in element:
        children.setdefault(child.tag.rpartition(":")[2], []).append(nested(child))
    if text and not children:
        return record | {"value": text} if record else text
    return record | {name: values[0] if len(values) == 1 else values for name, values in children.items()} or ""


def _well_formed(block: str) -> bytes:
    for character in _NONCHARACTERS:
        block = block.replace(character, "")
    allowed = _FORBIDDEN_REFERENCE.sub(b"", block.encode("utf-8", "replace").translate(None, _FORBIDDEN))
    return _BARE_AMPERSAND.sub(b"&amp;", allowed)


class _Collector:
    def __init__(self, source: Source, tags: Collection[str] | None, skipped: Collection[str]) -> None:
        self._path, self._tags, self._skipped = source.path, tags, skipped
        self._found: list[Element] = []
        self._builder: TreeBuilder | None = None
        self._record_depth = self._skip_depth = self._unfinished = 0
        self.depth = 0

        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self.parser.UseForeignDTD(True)  # so that HTML's entities, such as &nbsp;, are no error
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.SkippedEntityHandler = self._html_entity
        self.parser.EntityDeclHandler = self._refuse_entity

    def feed(self, block: bytes) -> None:
        self._unfinished += len(block)
        if self._unfinished > limits.RECORD_CHARACTERS:
            raise limits.record_too_long(self._path)
        self.parser.Parse(block, False)

    def take(self) -> list[Element]:
        found, self._found = self._found, []
        return found

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise limits.nested_too_deeply(self._path)
        if self._skip_depth:
            return
        if tag in self._skipped:
            self._skip_depth, self.parser.CharacterDataHandler = self.depth, None
        elif self._builder is not None:
            self._builder.start(tag, attributes)
        elif self.depth == 2 if self._tags is None else tag in self._tags:
            self._builder, self._record_depth = TreeBuilder(), self.depth
            self._builder.start(tag, attributes)
            self.parser.CharacterDataHandler = self._builder.data
        elif self.depth == 1:
            self._found.append(Element(tag, attributes))

    def _end(self, tag: str) -> None:
        if self._skip_depth or self._builder is None:
            self._unfinished = 0  # nothing is being kept, so size does no harm
            if self.depth == self._skip_depth:
                self._skip_depth = 0
                self.parser.CharacterDataHandler = self._builder.data if self._builder else None
        else:
            element = self._builder.end(tag)
            if self.depth == self._record_depth:
                self._found.append(element)
                self._builder, self.parser.CharacterDataHandler, self._unfinished = None, None, 0
        self.depth -= 1

    def _html_entity(self, name: str, _is_parameter: bool) -> None:
        if self._builder is not None and not self._skip_depth:
            self._builder.data(chr(name2codepoint[name]) if name in name2codepoint else f"&{name};")

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise InputError(
            f"{self._path} declares the XML entity {name[:40]!r}. Entities are never loaded or expanded, and no "
            "tracker writes them. Export the file again, or remove its DOCTYPE."
        )

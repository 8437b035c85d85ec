"""Short cuts through lizard's readers of Java, C and C++, which give the same results in a fraction of the time."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from lizard_languages import CLikeReader, JavaReader
from lizard_languages.token_pattern import tokens_from_matches

from features.sources.repository.measuring.java_lines import add_plain_lines, idle_body
from features.sources.repository.measuring.parsed import Parsed
from features.sources.repository.measuring.pieces import Pieces

_RAW_STRING = re.compile(r'R"[^\s()\\]{0,16}\(')
_RAW_STRING_PATTERN = re.compile(r'\|\(\?:u8\|u\|U\|L\)\?R".*?\(\?P=\w+\)"')
_NOT_PLAIN = frozenset(("\n", "#", "~", "/", '"', "'"))
_BODY_EVENTS = frozenset(("{", "}", "new", "::", "class", "enum", "interface", "record"))
_NESTING_EVENTS = frozenset(("{", "}", "class", "struct", "namespace", "union"))


def suits(reader: Any, text: str) -> bool:
    """Whether the language is one of these, and the file has no raw string or text block."""
    return type(reader) in (JavaReader, CLikeReader) and not (
        '"""' in text or "u0022" in text or _RAW_STRING.search(text)
    )


def tokens(text: str, parsed: Parsed) -> Iterator[str]:
    """lizard's tokens after its preprocessing, less those of the pieces and lines that were added to `parsed` whole."""
    reader_class: Any = type(parsed.reader)
    theirs, quick = _patterns(reader_class)
    pieces = Pieces(text, parsed)
    is_java, position = reader_class is JavaReader, 0
    while True:
        for match in quick.finditer(text, position):
            token = match[1]
            if token not in _NOT_PLAIN:
                yield token
            elif token == "\n":
                yield token
                position = end = match.end()
                if is_java:
                    position = add_plain_lines(text, end, parsed, quick.findall)
                if position == end and text[end - 2] in ";}":
                    position = pieces.go_on_from(end)
                if position != end:
                    break
            elif token in "#~":
                joined = _joined(tokens_from_matches(theirs.finditer(text, match.start(1))))
                position = match.start(1) + sum(map(len, joined))
                if any(map(_is_unclosed, quick.finditer(text, match.end(), position))):
                    pieces.spoil()
                yield from parsed.reader.preprocess(joined)
                break
            else:
                if _is_unclosed(match):
                    pieces.spoil()
                yield token
        else:
            return


@cache
def _patterns(reader_class: Any) -> tuple[re.Pattern[str], re.Pattern[str]]:
    """lizard's pattern for a token, and one that passes over spaces and tries the commonest tokens first."""
    theirs = next(reader_class.generate_tokens(" ", token_class=lambda match: match.re))
    common = r"[A-Za-z_]\w*|[(){};,\n]|\.(?![\d.])"
    rest = _RAW_STRING_PATTERN.sub("", theirs.pattern)  # it holds a group, which `findall` would return
    return theirs, re.compile(rf"[^\S\n]*+({common}|{rest})", theirs.flags)


def _joined(raw: Iterator[str]) -> list[str]:
    """A preprocessor line, or tildes and the token after them."""
    taken = []
    for token in raw:
        taken.append(token)
        if token != "~":
            break
    return taken


def _is_unclosed(match: re.Match[str]) -> bool:
    """Whether the token would open a string or a comment, if something later closed it."""
    return match[1] in ('"', "'") or (match[1] == "/" and match.string.startswith("*", match.end()))


def read(code: Iterable[str], reader: Any) -> None:
    """Run the reader's state machines, sparing them the tokens that they would pass over."""
    (_read_java if type(reader) is JavaReader else _read_c)(code, *reader.parallel_states)


def _read_c(code: Iterable[str], functions: Any, nesting: Any, references: Any) -> None:
    """Inside a function, the first machine only counts braces."""
    in_body, nesting_at_rest = functions._state_imp, nesting._state
    events = _NESTING_EVENTS | {"template", "."}
    is_in_body = nesting_is_busy = False
    for token in code:
        if not is_in_body or token in ("{", "}"):
            functions(token)
            is_in_body = functions._state == in_body and functions.br_count != 0
        if nesting_is_busy or token in events:
            nesting._state(token)
            nesting_is_busy = nesting._state != nesting_at_rest
        references(token)


def _read_java(code: Iterable[str], functions: Any, nesting: Any) -> None:
    """Inside a method, each token goes down a chain of nested machines, of which the last counts brackets and looks out
    for a few words. While that one is idle, the brackets are counted here.
    """
    nesting_at_rest = nesting._state
    nesting_is_busy = False
    body = None
    previous = ""
    for token in code:
        if body is None:
            functions(token)
            if token in "{})":
                body = idle_body(functions)
        elif token == "(":
            body.br_count += 1
        elif token == ")" and body.br_count > 1:
            body.br_count -= 1
        elif token in _BODY_EVENTS or token == ")":
            body.handling_dot_class = previous == "."
            functions(token)
            body = idle_body(functions)
        if nesting_is_busy or (token in _NESTING_EVENTS and previous != "."):
            nesting._state(token)
            nesting_is_busy = nesting._state != nesting_at_rest
        previous = token

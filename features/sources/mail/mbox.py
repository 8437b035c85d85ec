"""Finds the header block of each message in a stream of text, holding only a few megabytes at a time."""

import re
from collections.abc import Iterator
from typing import TextIO

CHUNK = 2**21
#: The characters of a message's headers that are looked at. Mail servers refuse far shorter ones.
LONGEST_HEADERS = 2**18

ENVELOPE = "from "  # the key of the separator line among the headers

_SEPARATOR = re.compile(r"\nFrom ([^\n]{0,998})(?=\n[!-9;-~]{1,76}:)")
_WANTED = re.compile(
    r"\n(message-id|date|from|subject|in-reply-to|references|list-id|list-post|x-mailing-list|received)[ \t]*:"
    r"([^\n]*(?:\n[ \t][^\n]*)*)",
    re.IGNORECASE | re.ASCII,
)
_CLOCK = re.compile(r"\d:\d\d")

Headers = dict[str, str]


def parse_headers(block: str) -> Headers:
    """The first value of each header that we use, by its name in lower case. `block` starts with a line break."""
    return {name.lower(): value.strip() for name, value in reversed(_WANTED.findall(block))}


def is_message(headers: Headers) -> bool:
    """Whether these are a message's headers. Pipermail leaves body lines that start with `From ` unescaped."""
    signs = sum(name in headers for name in ("from", "date", "message-id"))
    return signs + bool(_CLOCK.search(headers.get(ENVELOPE, ""))) >= 2


def read_mbox(stream: TextIO) -> Iterator[Headers]:
    """The headers of each message of an mbox or a pipermail text archive."""
    text, ended = "\n", False
    while not ended:
        chunk = stream.read(CHUNK)
        text, ended = text + chunk, not chunk
        # A message that starts in the last stretch may not have all its headers here yet.
        limit = len(text) if ended else max(len(text) - LONGEST_HEADERS, 0)
        position = 0
        while (found := _SEPARATOR.search(text, position)) and found.start() < limit:
            position, furthest = found.end(), found.start() + LONGEST_HEADERS
            following = _SEPARATOR.search(text, position, furthest)
            furthest = following.start() if following else furthest
            blank = text.find("\n\n", position, furthest)
            headers = parse_headers(text[position : blank if blank >= 0 else furthest])
            headers[ENVELOPE] = found[1]
            if is_message(headers):
                yield headers
        text = text[limit:]


def read_message(stream: TextIO) -> Headers:
    """The headers of a file that holds one message, as in a Maildir."""
    return parse_headers("\n" + stream.read(LONGEST_HEADERS).lstrip().partition("\n\n")[0])

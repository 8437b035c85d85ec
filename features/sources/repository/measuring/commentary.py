"""Counts of a file's comments and documentation."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from features.sources.repository.measuring.parsed import Comment, Parsed

_BLOCK = ("/*", "(*", "<!--", "--[[", "{#")
_DOCUMENTATION = re.compile(r"/\*[*!](?![*/])|//[/!](?!/)|\(\*\*(?![*)])|#'")
_TODO = re.compile(r"TODO|FIXME|XXX|HACK")
_WORD = re.compile(r"[^\W\d_]{2,}")
_POD = re.compile(r"^=[A-Za-z].*?(?:^=cut\b[^\n]*|\Z)", re.M | re.S)
_RDOC = re.compile(r"^=begin\b.*?(?:^=end\b[^\n]*|\Z)", re.M | re.S)


def count_comments(parsed: Parsed, text: str) -> Counter[str]:
    """The counts, by predictor name."""
    rows = [_counts(comment) for comment in parsed.comments if not (comment.is_header and comment.text[:2] == "#!")]
    for block in _documentation(parsed, text):
        lines = block.rstrip().count("\n") + 1
        rows.append(_Counts(*_prose(block), CommentBlock=lines, DocComments=1, DocCommentLines=lines))
    return Counter(dict(zip(_Counts._fields, map(sum, zip(*rows, strict=True)), strict=False)))


class _Counts(NamedTuple):
    CommentWords: int
    TodoComments: int
    CommentInline: int = 0
    CommentBlock: int = 0
    CommentLine: int = 0
    CommentedOutCode: int = 0
    HeaderCommentLines: int = 0
    DocComments: int = 0
    DocCommentLines: int = 0


@lru_cache(maxsize=4096)  # most comments come again in a file's next version
def _counts(comment: Comment) -> _Counts:
    text = comment.text.rstrip()
    lines = text.count("\n") + 1 - comment.is_inline
    is_block, is_documentation = text.startswith(_BLOCK), bool(_DOCUMENTATION.match(text))
    return _Counts(
        *_prose(text),
        CommentInline=comment.is_inline,
        CommentBlock=lines * is_block,
        CommentLine=lines * (not is_block),
        CommentedOutCode=not is_block and text.endswith((";", "{", "}")),
        HeaderCommentLines=lines * comment.is_header,
        DocComments=is_documentation,
        DocCommentLines=lines * is_documentation,
    )


def _prose(text: str) -> tuple[int, int]:
    return len(_WORD.findall(text)), len(_TODO.findall(text))


def _documentation(parsed: Parsed, text: str) -> Iterator[str]:
    """Documentation that is no comment to lizard: Python's docstrings, Perl's POD and Ruby's `=begin`."""
    if parsed.language == "python":
        tokens = parsed.tokens
        for start in parsed.line_starts:
            if tokens[start].startswith(('"""', "'''")) and (start == 0 or tokens[start - 1] not in "([{,=+%"):
                yield tokens[start]
    elif parsed.language in ("perl", "ruby"):
        yield from (_POD if parsed.language == "perl" else _RDOC).findall(text)

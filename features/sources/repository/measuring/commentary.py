"""Counts of a file's comments and documentation."""

import re
from collections import Counter
from collections.abc import Iterator

from features.sources.repository.measuring.parsing import Parsed

_BLOCK = ("/*", "(*", "<!--", "--[[", "{#")
_DOCUMENTATION = re.compile(r"/\*[*!](?![*/])|//[/!](?!/)|\(\*\*(?![*)])|#'")
_TODO = re.compile(r"TODO|FIXME|XXX|HACK")
_WORD = re.compile(r"[^\W\d_]{2,}")
_POD = re.compile(r"^=[A-Za-z].*?(?:^=cut\b[^\n]*|\Z)", re.M | re.S)
_RDOC = re.compile(r"^=begin\b.*?(?:^=end\b[^\n]*|\Z)", re.M | re.S)


def count_comments(parsed: Parsed, text: str) -> Counter[str]:
    """The counts, by predictor name."""
    counts: Counter[str] = Counter()
    documentation = list(_documentation(parsed, text))
    comments = [comment for comment in parsed.comments if not (comment.is_header and comment.text.startswith("#!"))]
    for comment, is_inline, is_header in comments:
        lines = comment.rstrip().count("\n") + 1
        if is_inline:
            counts["CommentInline"] += 1
            lines -= 1
        if comment.startswith(_BLOCK):
            counts["CommentBlock"] += lines
        else:
            counts["CommentLine"] += lines
            counts["CommentedOutCode"] += comment.rstrip().endswith((";", "{", "}"))
        counts["HeaderCommentLines"] += lines * is_header
        if _DOCUMENTATION.match(comment):
            counts["DocComments"] += 1
            counts["DocCommentLines"] += lines
    for block in documentation:
        lines = block.rstrip().count("\n") + 1
        counts.update(CommentBlock=lines, DocComments=1, DocCommentLines=lines)
    prose = "\n".join([*(comment.text for comment in comments), *documentation])
    counts.update(CommentWords=len(_WORD.findall(prose)), TodoComments=len(_TODO.findall(prose)))
    return counts


def _documentation(parsed: Parsed, text: str) -> Iterator[str]:
    """Documentation that is no comment to lizard: Python's docstrings, Perl's POD and Ruby's `=begin`."""
    if parsed.language == "python":
        tokens = parsed.tokens
        for start in parsed.line_starts:
            if tokens[start].startswith(('"""', "'''")) and (start == 0 or tokens[start - 1] not in "([{,=+%"):
                yield tokens[start]
    elif parsed.language in ("perl", "ruby"):
        yield from (_POD if parsed.language == "perl" else _RDOC).findall(text)

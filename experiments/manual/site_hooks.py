"""MkDocs hooks: formulas become MathML, which needs no script, and links out of the manual become plain paths."""

import html
import re
from typing import Any

from latex2mathml.converter import convert

_FORMULA = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.S)
_OUTSIDE = re.compile(r"\[([^\]]+)\]\((?:\.\./)+((?:experiments|models_store)/[^)#]*|CONTRIBUTING\.md)[^)]*\)")


def on_page_markdown(markdown: str, **_: Any) -> str:
    """The site holds only docs/, so a file beside it is named and not linked."""
    return _OUTSIDE.sub(r"\1 (`\2` in the repository)", markdown)


def on_page_content(content: str, **_: Any) -> str:
    """Typeset what the arithmatex extension has marked."""
    return _FORMULA.sub(_typeset, content)


def _typeset(found: re.Match[str]) -> str:
    formula = convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")
    return f'<div style="overflow: auto hidden; padding: 0.2em 0">{formula}</div>' if found[1] == "div" else formula

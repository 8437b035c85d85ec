"""Finds the version that a description states. The description itself is never kept."""

import re
from collections.abc import Callable

from features.reading.names import fold

_SEARCHED = 20_000
#: A line such as "Version: 1.2", or a form's heading with the answer under it. Group 1 says whose version it is.
_STATED = re.compile(
    r"^[ \t>#*_|`-]{0,12}(?:(?:what|which) )?([\w.-]{1,30} )?versions?(?:\(s\))?(?: of ([\w.-]{1,30}))?"
    r"(?: (?:are|do|did) you \w{3,7}| used| number| affected)?(?: ?\(?\[?e\.g\.[^\n\])]{0,30}[\])])?"
    r"[\s:=?*_|`>-]{1,20}(v?\d{1,9}(?:\.\d{1,9}){1,3}(?:-?[a-z]{1,8}\.?\d{0,4})?)",
    re.I | re.M,
)
_OURS = frozenset(
    {
        "",
        "affected",
        "affects",
        "app",
        "application",
        "software",
        "product",
        "library",
        "package",
        "release",
        "installed",
        "current",
        "your",
    }
)


def version_finder(pattern: str | None) -> Callable[[str, str], str]:
    """A function from a description and its project's name to the version stated in it, or ""."""
    if pattern is None:
        return _stated_version
    search = re.compile(pattern, re.M).search
    return lambda description, _project: (match[1] or "") if (match := search(description)) else ""


def _stated_version(description: str, project: str) -> str:
    """The product's own version, passing over such lines as "Python version: 3.11"."""
    description = description[:_SEARCHED]
    if "ersion" not in description and "ERSION" not in description:
        return ""
    name = fold(project.rpartition("/")[2])
    for match in _STATED.finditer(description):
        if all(fold(owner or "") in _OURS or fold(owner) == name for owner in match.group(1, 2)):
            return match[3]
    return ""

"""What a list is called, and whether it is a general, technical or platform list."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache
from pathlib import Path

from features.core.errors import InputError
from features.core.platforms import platform_of

GENERAL, TECHNICAL, IGNORE = CLASSES = ("general", "technical", "ignore")
UNNAMED = "mail"

_TECHNICAL = re.compile(r"(?:^|-)(?:tech|technical|devs?|devel|develop(?:ers?|ment)?|hackers|core|internals)(?:-|$)")
#: In `debian-user` the system is the project; in `debian-sparc` the platform comes after it.
_PROJECT_PREFIX = re.compile(r"(?:debian|ubuntu|fedora|centos|gentoo|opensuse|(?:free|open|net)bsd|linux|android)-")
#: Ports that have lists of their own, but whose names mean other things in a bug report.
_PORT = re.compile(r"(?:^|-)(?:alpha|zaurus|loongson|octeon|hp300|mvme\w+|luna88k|sh[34])$")

_MONTHS = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:tember)?|oct(?:ober)?"
    "|nov(?:ember)?|dec(?:ember)?"
)
_YEAR = r"(?:19|20)\d\d"
_DATE = re.compile(
    rf"(?<![a-z\d])(?:(?:{_MONTHS})[-_. ]?{_YEAR}|{_YEAR}(?:[-_. ]?(?:{_MONTHS}|q[1-4]|\d\d(?:[-_. ]?\d\d)?))?"
    r"|week-of-mon-\d{8})(?![a-z\d])|\(\d+\)"
)
_SUFFIXES = re.compile(r"(?:\.(?:gz|bz2|xz|txt|mbox|mbx|eml|csv|tsv|xlsx|jsonl))+$")


@lru_cache(maxsize=4096)
def list_name(text: str) -> str:
    """A list's name in lower case with hyphens, without the domain of its address."""
    local = re.split(r"@|%40|[ _]at[ _]", unicodedata.normalize("NFKC", text).casefold())[0]
    local = re.sub(r"[._][\w.-]*[._](?:org|com|net|edu|io)$|\.[\w.-]+\.[a-z]{2,3}$", "", local)
    return "-".join(re.findall(r"[^\W_]+", local))[:60]


@lru_cache(maxsize=4096)
def name_in_header(value: str) -> str:
    """The list that a `List-Id`, `List-Post` or `X-Mailing-List` header names."""
    inside = re.search(r"<([^<>]+)>", value)
    name = (inside[1] if inside else value).strip().removeprefix("mailto:")
    return "" if name.upper().startswith("NO ") else list_name(name if "@" in name else name.split(".")[0])


def name_in_path(path: Path) -> str:
    """The list that a file is named for. Where its name is only a date or a number, its folder tells."""
    for part in reversed(path.absolute().parts[1:]):
        name = list_name(_DATE.sub("", _SUFFIXES.sub("", part.casefold())).strip("-_. "))
        if name and not name.replace("-", "").isdigit() and name not in ("cur", "new", "mbox"):
            return name
    return UNNAMED


def class_of(name: str, overrides: Mapping[str, str]) -> str:
    """One of `CLASSES`, or else the name of a platform."""
    for listed, given in overrides.items():
        if list_name(listed) == name:
            return _given_class(listed, given)
    prefix = _PROJECT_PREFIX.match(name)
    rest = name[prefix.end() if prefix else 0 :]
    if platform := platform_of(rest) or ("OtherHardware" if _PORT.search(rest) else None):
        return platform
    return TECHNICAL if _TECHNICAL.search(rest) else GENERAL


def _given_class(listed: str, given: str) -> str:
    word = list_name(given)
    if word in CLASSES:
        return word
    if platform := platform_of(given):
        return platform
    if not word or get_close_matches(word, CLASSES, cutoff=0.75) or word == "tech":
        raise InputError(f"The list {listed!r} is classed as {given!r}. Use {', '.join(CLASSES)} or a platform's name.")
    return camel_case(word)


def camel_case(name: str) -> str:
    """`twisted-web` as `TwistedWeb`."""
    return "".join(word.capitalize() for word in name.split("-"))

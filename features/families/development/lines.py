"""Tells the main line of releases from older lines that are kept alive beside it, by their names."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

_NUMBER = re.compile(r"\d{1,18}(?:[._-]\d{1,18})*")


@lru_cache(maxsize=4096)
def _version(name: str) -> tuple[int, ...]:
    """The numbers in a name such as `v3.10`; none in a code name."""
    found = _NUMBER.search(name)
    return tuple(int(part) for part in re.split(r"[._-]", found[0])) if found else ()


def older_line(name: str, earlier: Sequence[str]) -> list[str]:
    """The earlier releases whose older line a release continues, as 1.2 continues 1.1 once 2.0 is out.

    Empty on the main line. A number that is lower than all before it starts a new numbering, which is the main line.
    """
    if main_line([*earlier, name])[-1]:
        return []
    own = _version(name)
    below = [other for other in earlier if () < _version(other) < own]
    return [other for other in below if _version(other)[0] == own[0]] or below


def main_line(names: Sequence[str]) -> list[bool]:
    """For each release, oldest first, whether it is on the main line."""
    versions, top = [*map(_version, names)], _version("")
    main = [True] * len(versions)
    for position, own in enumerate(versions):
        if own >= top:
            top = own
        elif own:
            first_below = next((at for at in range(position) if () < versions[at] < own), position)
            main[position] = not any(versions[at] > own for at in range(position - 1, first_below, -1))
    return main


def to_come(names: Iterable[str], known: Iterable[str]) -> list[str]:
    """Those names that are numbered above every known release, but by no more than one major version."""
    top = max(map(_version, known), default=())
    return [name for name in names if top and top < _version(name) < (top[0] + 2,)]


def takes_over(later: str, name: str, later_on_main_line: bool) -> bool:
    """Whether the users of a release can move on to a later one. Nobody moves down to an older line."""
    return later_on_main_line or _version(later) > _version(name)

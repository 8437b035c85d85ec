"""Who a number is claimed for, and how far each field and name has been seen to follow the project's releases."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from features.sources.trackers.stated.context import Context, field_name, subject_of, words_of

#: The trust that a name starts with: the project's own; one that holds it, or its owner's; none at all; an unknown one
#: whose version is asked for, or a word of the project's name; any other.
NAMED, RELATED, NAMELESS, ASKED, OTHER = 0.9, 0.65, 0.6, 0.45, 0.2
#: The starting trust weighs as much as so many reports.
_START_WEIGHT = 4
_LONGEST_NAME = 3  # words


class Source(NamedTuple):
    """A field or a name that gives numbers, and the trust that it starts with."""

    key: str
    start: float


class Claim(NamedTuple):
    """The field that a number answers, if any, and who it is said to belong to: a name, or else that field."""

    field: Source | None
    owner: Source
    written: str  # the field's heading or label
    is_shared: bool  # the field's answer may hold other software's numbers too, as where this one has a name


class Trust:
    """The share of each source's numbers that have followed the releases, drawn towards where it started."""

    def __init__(self, projects: Iterable[str]) -> None:
        paths = [[words for part in project.split("/") if (words := words_of(part))] for project in projects]
        self._names = [path[-1] for path in paths if path]
        self._owners = [words for path in paths for words in path[:-1]]
        self._parts = {part for name in (*self._names, *self._owners) for part in (*name, "".join(name))}
        self._seen: dict[str, tuple[float, int]] = {}
        self.claim = lru_cache(maxsize=2**13)(self._claim)
        self._start = lru_cache(maxsize=2**13)(self._first_trust)
        self._parts_like = lru_cache(maxsize=2**13)(self._like)

    def of(self, source: Source) -> float:
        """The trust in a source by now, from 0 to 1."""
        hits, count = self._seen.get(source.key, (0, 0))
        return (hits + _START_WEIGHT * source.start) / (count + _START_WEIGHT)

    def learn(self, hits: Mapping[str, float]) -> None:
        """Take in how well each source of one report followed the releases."""
        for key, hit in hits.items():
            total, count = self._seen.get(key, (0, 0))
            self._seen[key] = total + hit, count + 1

    def knows(self, names: Sequence[str]) -> bool:
        """Whether the last of these words has been seen as the name of something with a version."""
        return "of " + names[-1] in self._seen

    def names(self) -> list[str]:
        """The longest word of each of the project's names."""
        return [max(words, key=len) for words in (*self._names, *self._owners)]

    def _claim(self, context: Context) -> Claim:
        field, written = self._field(context)
        if context.owner:
            owner = Source("of " + context.owner[-1], self._start(context.owner, False))
        elif field:
            owner = field
        elif context.is_code:
            owner = Source("a setting", OTHER)
        else:
            owner = Source(f"a sentence {context.is_version} {context.is_led_up_to}", NAMELESS)
        return Claim(field, owner, written, bool(context.owner))

    def _field(self, context: Context) -> tuple[Source | None, str]:
        names, asks = subject_of(context.label)
        heading_names, heading_asks = subject_of(context.heading)
        if names and (asks or len(field_name(context.label).split()) <= _LONGEST_NAME):
            # "Lamp: 3.4", "Lamp version: 3.4" and "Lamp 3.4" all speak of one thing.
            return Source("of " + " ".join(names[-2:]), self._start(names, asks)), context.label
        if asks and not (heading_asks and heading_names):
            if context.is_code and not heading_asks:
                return Source("a setting", OTHER), context.label
            return Source(f"{field_name(context.heading)}: {field_name(context.label)}", NAMELESS), context.label
        opens_answer = context.opens_line and 0 < len(heading_names) <= _LONGEST_NAME
        if heading_asks or opens_answer:
            return Source(field_name(context.heading), self._start(heading_names, heading_asks)), context.heading
        return None, ""

    def _first_trust(self, names: tuple[str, ...], asks: bool) -> float:
        if not names:
            return NAMELESS
        words = "-".join(names).split("-")
        said = {part for word in words for part in self._parts_like(word)}
        if not said:
            return ASKED if asks else OTHER
        has_owner = any(_is_among(owner, said) for owner in self._owners)
        has_name = any(_is_among(name, said) for name in self._names)
        last = self._parts_like(words[-1])
        ends_in_name = any(not last.isdisjoint((*name, "".join(name))) for name in self._names)
        if has_owner or has_name:
            return NAMED if ends_in_name else RELATED
        return ASKED if asks or ends_in_name else OTHER

    def _like(self, word: str) -> set[str]:
        """The words of the project's names that this one stands for."""
        return {part for part in self._parts if part[0] == word[0] and _alike(word, part)}


def _is_among(name: Sequence[str], said: set[str]) -> bool:
    return "".join(name) in said or said.issuperset(name)


def _alike(word: str, name: str) -> bool:
    """The same but for an ending of a letter or two, as a daemon's or an organisation's name often has."""
    short, long = (word, name) if len(word) < len(name) else (name, word)
    return short == long or (len(short) >= 4 and len(long) - len(short) <= 2 and long.startswith(short))

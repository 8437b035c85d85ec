"""What a tag's name says: its version, whose it is, and whether that version was final."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date

from features.core.versions import VersionRule

#: A tag's standing, best first. REISSUE is such as 7.4p1, BUILD such as 17+35, and SUFFIXED such as 3.8.0-1.
FINAL, REISSUE, BUILD, SUFFIXED, TRIAL = range(5)

_NUMBERS = re.compile(r"(?:19|20)\d\d-\d\d?(?:-\d\d?)?(?![\d.])|\d{1,9}(?:[._]\d{1,9})+|\d{1,9}(?![a-z]{1,2}\b.?v?\d)")
_TRIAL = re.compile(
    r"alpha|beta|snap|nightly|canary|candidate|milestone|experimental"
    r"|(?<![a-z])(?:rc|cr|pre|preview|dev|devel|next|test|init|start|ea|[abm])(?![a-z])",
    re.I,
)
_STANDINGS = (
    (BUILD, re.compile(r"\+\d+|-b\d\d+")),
    (FINAL, re.compile(r"(?:[-._]?(?:final|ga|release|stable|lts|incubating))?(?:\+.*)?", re.I)),
    (REISSUE, re.compile(r"[-._]?(?:p|pl|patch|post|portable|sp|sr|u|update|hotfix)[-._]?\d*", re.I)),
)
_PLAIN_PREFIX = re.compile(r"(?:rel|releases?|version|tags?)?[-_/]?[vr]?[-_.]?", re.I)
_LARGEST_MAJOR = 999


@dataclass(frozen=True)
class Tag:
    """A tag that holds a version."""

    name: str
    commit: str
    line: str
    release: str  # the line, or what the user's aliases make of it
    prefix: str  # empty for a plain one, such as "v" or "release-"
    numbers: tuple[int, ...]  # without trailing zeros
    standing: int
    day: date = date.min


def parse(commits: Mapping[str, str], rule: VersionRule) -> list[Tag]:
    """The tags that hold a version. A lone number, as in go1 or jdk-17+35, is one where its namesakes have dots."""
    tags: list[Tag] = []
    lone: list[Tag] = []
    unaliased = VersionRule(rule.kind, rule.pattern)
    for name, commit in commits.items():
        found = max(_NUMBERS.finditer(name), key=lambda match: not match[0].isdigit(), default=None)
        prefix, digits, suffix = (name[: found.start()], found[0], name[found.end() :]) if found else ("", "", "")
        standing = next((standing for standing, form in _STANDINGS if form.fullmatch(suffix)), None)
        if standing is None:
            standing = TRIAL if _TRIAL.search(suffix) else SUFFIXED
        is_lone = rule.line_of(name) is None
        if is_lone and (rule.pattern or standing == SUFFIXED or not digits.isdigit() or int(digits) > _LARGEST_MAJOR):
            continue
        version = digits if is_lone else name
        if (release := rule.line_of(version)) is None:
            continue
        numbers = [int(part) for part in re.findall(r"\d+", digits)]
        while numbers and not numbers[-1]:
            numbers.pop()
        family = "" if _PLAIN_PREFIX.fullmatch(prefix) else re.sub(r"^rel(?:eases?)?/|[-_/@ ]+v?$", "", prefix.lower())
        tag = Tag(name, commit, unaliased.line_of(version) or release, release, family, tuple(numbers), standing)
        (lone if is_lone else tags).append(tag)
    families = {tag.prefix for tag in tags}
    return tags + [tag for tag in lone if tag.prefix in families or not families]


def grouped(tags: Iterable[Tag], key: Callable[[Tag], str]) -> dict[str, list[Tag]]:
    """The tags by a key, in their order."""
    groups = defaultdict(list)
    for tag in tags:
        groups[key(tag)].append(tag)
    return groups


def opener(line: list[Tag]) -> Tag:
    """The first final tag of a line's lowest version, or else that version's last build or candidate."""
    best = min((tag.numbers, tag.standing) for tag in line)
    equals = [tag for tag in line if (tag.numbers, tag.standing) == best]
    usual = [tag for tag in equals if tag.prefix == equals[0].prefix]  # the commonest prefix comes first
    if best[1] <= REISSUE:
        return min(usual, key=lambda tag: (tag.day, natural(tag.name)))
    return max(equals, key=lambda tag: (tag.day, natural(tag.name)))


def natural(name: str) -> list[str]:
    """A key that sorts 3.10 after 3.9."""
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

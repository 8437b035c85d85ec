"""Releases from tags: one tag for each feature line, and a plain account of the choice."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from fnmatch import fnmatchcase

from features.core.errors import RepositoryError
from features.core.tables import Release
from features.core.versions import VersionRule
from features.sources.repository.git import Repository
from features.sources.repository.tag_dates import content_days
from features.sources.repository.window_results import listing

_NUMBERS = re.compile(r"(?:19|20)\d\d-\d\d?(?:-\d\d?)?(?![\d.])|\d{1,9}(?:[._]\d{1,9})+|\d{1,9}(?![a-z]{1,2}\b.?v?\d)")
_FINAL = re.compile(r"(?:[-._]?(?:final|ga|release|stable|lts|incubating))?(?:\+.*)?", re.I)
_TRIAL = re.compile(
    r"alpha|beta|snap|nightly|canary|candidate|milestone|(?<![a-z])(?:rc|cr|pre|preview|dev|next|test|ea|[abm])(?![a-z])",
    re.I,
)
_PLAIN_PREFIX = re.compile(r"(?:rel|releases?|version|tags?)?[-_/]?[vr]?", re.I)
_NOT_A_PRODUCT = re.compile(
    r"^(?:debian|ubuntu|fedora|upstream|pkg)\b|(?<![a-z])(?:before|after|pre|post|branch|merge|old|backup)(?![a-z])"
)
_SLACK = timedelta(days=90)
FINAL, SUFFIXED, TRIAL = range(3)


@dataclass(frozen=True)
class _Tag:
    name: str
    commit: str
    line: str
    release: str  # the line, or what the user's aliases make of it
    prefix: str
    numbers: tuple[int, ...]  # without trailing zeros
    standing: int
    day: date = date.min


def find_releases(
    repository: Repository, rule: VersionRule, pattern: str | None = None
) -> tuple[list[Release], list[str]]:
    """The releases, oldest first, and sentences that say how they were chosen. `pattern` is a glob over tag names."""
    repository.require_history("finding releases from tags")
    every = repository.tags()
    matching = {name: commit for name, commit in every.items() if fnmatchcase(name, pattern or "*")}
    tags = _dated(repository, _parse(matching, rule))
    own, foreign = _split_families(tags)
    lines = _grouped(own, lambda tag: tag.line)
    chosen = {line: _opener(group) for line, group in lines.items() if any(tag.standing < TRIAL for tag in group)}
    snapshots = _snapshot_lines(chosen) if rule.kind == "minor" and not rule.pattern else []
    candidates = [tag for tag in chosen.values() if tag.line not in snapshots]
    aliased = _grouped(candidates, lambda tag: tag.release).values()
    openers = [min(group, key=lambda tag: (tag.line != tag.release, tag.day, tag.numbers)) for group in aliased]
    openers.sort(key=lambda tag: (tag.day, tag.numbers))
    if not openers:
        among = f"Its tags are {listing(sorted(every))}." if every else "It has no tags; try `git fetch --tags`."
        raise RepositoryError(
            f"No tag of {repository.label} {f'matches {pattern!r} and ' if pattern else ''}names a release. {among} "
            "Give a release table (--releases), or set `tag_pattern`, `version_rule` or `version_pattern`."
        )

    account = [
        f"{len(openers)} releases were found among {len(every)} tags: the first version of each line, dated by its "
        "last commit that changed content. That can be weeks before the announcement; a release table overrides it."
    ]
    for names, sentence in (
        (every.keys() - matching.keys(), f"Tags that do not match {pattern!r} are left out: {{}}."),
        (matching.keys() - {tag.name for tag in tags}, "Tags with no version are left out: {}."),
        (
            [tag.name for tag in foreign],
            "Tags that seem to mark something other than the product's releases are left out: {}.",
        ),
        (lines.keys() - chosen.keys(), "Lines with only pre-release tags are left out: {}."),
        (snapshots, "Odd lines that look like snapshots of the next release are left out: {}."),
        ([tag.line for tag in candidates if tag not in openers], "Lines that are aliases are left out: {}."),
        ([tag.name for tag in openers if tag.standing != FINAL], "For want of a final tag, these stand in: {}."),
    ):
        if names:
            account.append(sentence.replace("{}", listing(sorted(names, key=_natural))))
    account += _doubts(openers)
    return [Release(tag.release, tag.day, tag.name) for tag in openers], account


def match_tags(repository: Repository, releases: Sequence[Release], rule: VersionRule) -> list[Release]:
    """The releases, each with a tag where it had none and one fits.

    A tag fits if it has the release's name or version, or else is the last of its line made shortly before its date.
    """
    if all(release.tag for release in releases):
        return list(releases)
    every = repository.tags()
    tags = _parse(every, rule)
    if not repository.is_shallow:
        tags = _split_families(_dated(repository, tags))[0]
    return [r if r.tag else replace(r, tag=r.name if r.name in every else _fitting(r, tags, rule)) for r in releases]


def _fitting(release: Release, tags: list[_Tag], rule: VersionRule) -> str | None:
    wanted = _parse({release.name: ""}, rule)
    if not wanted:
        return None
    line = [tag for tag in tags if tag.line == wanted[0].line]
    line = line or [tag for tag in tags if tag.release == wanted[0].release]
    if exact := [tag for tag in line if tag.numbers == wanted[0].numbers and tag.standing == FINAL]:
        return _opener(exact).name
    before = [tag for tag in line if timedelta(0) <= release.date - tag.day <= _SLACK]
    return max(before, key=lambda tag: (tag.day, -tag.standing, _natural(tag.name))).name if before else None


def _parse(commits: dict[str, str], rule: VersionRule) -> list[_Tag]:
    """The tags that hold a version."""
    tags = []
    unaliased = VersionRule(rule.kind, rule.pattern)
    for name, commit in commits.items():
        if (release := rule.line_of(name)) is None:
            continue
        found = max(_NUMBERS.finditer(name), key=lambda match: not match[0].isdigit(), default=None)
        prefix, digits, suffix = (name[: found.start()], found[0], name[found.end() :]) if found else ("", "", "")
        numbers = [int(part) for part in re.findall(r"\d+", digits)]
        while numbers and not numbers[-1]:
            numbers.pop()
        standing = TRIAL if _TRIAL.search(suffix) else FINAL if _FINAL.fullmatch(suffix) else SUFFIXED
        family = "" if _PLAIN_PREFIX.fullmatch(prefix) else re.sub(r"^rel/|[-_/@ ]+v?$", "", prefix.lower())
        tags.append(_Tag(name, commit, unaliased.line_of(name) or release, release, family, tuple(numbers), standing))
    return tags


def _dated(repository: Repository, tags: list[_Tag]) -> list[_Tag]:
    days = content_days(repository, {tag.commit for tag in tags})
    return [replace(tag, day=days[tag.commit]) for tag in tags]


def _grouped(tags: Iterable[_Tag], key: Callable[[_Tag], str]) -> dict[str, list[_Tag]]:
    groups = defaultdict(list)
    for tag in tags:
        groups[key(tag)].append(tag)
    return groups


def _opener(line: list[_Tag]) -> _Tag:
    """The final tag of a line's lowest version, or else that version's last candidate."""
    best = min((tag.numbers, tag.standing) for tag in line)
    equals = [tag for tag in line if (tag.numbers, tag.standing) == best]
    if best[1] == FINAL:
        usual = [tag for tag in equals if tag.prefix == equals[0].prefix]  # the commonest prefix comes first
        return min(usual, key=lambda tag: (tag.day, tag.name))
    return max(equals, key=lambda tag: (tag.day, _natural(tag.name)))


def _split_families(tags: list[_Tag]) -> tuple[list[_Tag], list[_Tag]]:
    """The product's tags, and the others. A second prefix is the product's if its versions fit in with the dates."""
    families = _grouped(tags, lambda tag: tag.prefix)
    own: list[_Tag] = []
    foreign: list[_Tag] = []
    doubtful = set(filter(_NOT_A_PRODUCT.search, families))
    for prefix in sorted(families, key=lambda p: (p in doubtful, -len({tag.line for tag in families[p]}), p)):
        family = families[prefix]
        is_foreign = own and (prefix in doubtful or 2 * sum(not _fits(tag, own) for tag in family) > len(family))
        (foreign if is_foreign else own).extend(family)
    return own, foreign


def _fits(tag: _Tag, others: list[_Tag]) -> bool:
    """Whether the tag is dated like its namesake, or else between the lines below and above it."""
    if same := [other.day for other in others if other.numbers == tag.numbers]:
        return any(abs(tag.day - day) <= _SLACK / 3 for day in same)
    if line := [other.day for other in others if other.line == tag.line and other.numbers < tag.numbers]:
        return tag.day >= min(line)
    openers = [_opener(group) for group in _grouped(others, lambda other: other.line).values()]
    below = max((o for o in openers if o.numbers < tag.numbers), key=lambda o: o.numbers, default=None)
    above = min((o for o in openers if o.numbers > tag.numbers), key=lambda o: o.numbers, default=None)
    return (below is None or below.day - tag.day <= _SLACK) and (above is None or tag.day - above.day <= _SLACK)


def _snapshot_lines(chosen: dict[str, _Tag]) -> list[str]:
    """The odd lines that lack a .0 or open with the even line before, in a project where most odd lines do."""
    openers = {(*tag.numbers, 0, 0)[:2]: tag for tag in chosen.values()}
    odd = {numbers: tag for numbers, tag in openers.items() if numbers[1] % 2}
    even = [tag for numbers, tag in openers.items() if numbers not in odd]
    lines = [
        tag.line
        for (major, minor), tag in odd.items()
        if len(tag.numbers) > 2 or ((major, minor - 1) in openers and tag.day <= openers[major, minor - 1].day)
    ]
    evens_are_whole = 2 * sum(len(tag.numbers) > 2 for tag in even) < len(even)
    days_are_real = 3 * len({tag.day for tag in even}) > 2 * len(even) and len(even) > 1
    return lines if len(lines) >= 2 and 3 * len(lines) > 2 * len(odd) and evens_are_whole and days_are_real else []


def _doubts(openers: list[_Tag]) -> Iterator[str]:
    remedy = "Check these dates, and give a release table if they are wrong."
    days = Counter(tag.day for tag in openers)
    if shared := [f"{tag.line} ({tag.day})" for tag in openers if days[tag.day] > 1]:
        yield f"Some releases share a date, which can mean an imported history: {listing(shared)}. {remedy}"
    if odd := [f"{t.line} ({t.day})" for t in openers if t.day.year < 1980 or t.day > date.today() + timedelta(1)]:
        yield f"Implausible release dates: {listing(odd)}. {remedy}"
    if late := [t.line for t in openers if any(o.numbers > t.numbers and t.day - o.day > 4 * _SLACK for o in openers)]:
        yield f"Dated over a year after a higher version: {listing(late)}. {remedy}"


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdigit() else part for part in re.split(r"(\d+)", name)]

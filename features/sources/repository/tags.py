"""Releases from tags: one tag for each feature line, and a plain account of the choice."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from fnmatch import fnmatchcase
from pathlib import Path

from features.core.errors import RepositoryError
from features.core.tables import Release
from features.core.versions import VersionRule
from features.sources.repository.git import Repository
from features.sources.repository.tag_dates import content_days
from features.sources.repository.tag_names import BUILD, TRIAL, Tag, grouped, natural, opener, parse
from features.sources.repository.tag_schemes import (
    SLACK,
    snapshot_lines,
    split_families,
    unfinished_lines,
    whole_majors,
)
from features.sources.repository.window_results import listing


def find_releases(
    repository: Repository, rule: VersionRule, pattern: str | None = None
) -> tuple[list[Release], list[str]]:
    """The releases, oldest first, and sentences that say how they were chosen. `pattern` is a glob over tag names."""
    repository.require_history("finding releases from tags")
    every = repository.tags()
    matching = {name: commit for name, commit in every.items() if fnmatchcase(name, pattern or "*")}
    tags = _dated(repository, parse(matching, rule))
    own, foreign = split_families(tags, _project(repository))
    is_minor = rule.kind == "minor" and not rule.pattern
    majors = whole_majors([tag for tag in own if tag.standing < TRIAL]) if is_minor else []
    lines = grouped(
        (_of_major(tag) if set(tag.numbers[:1]) & set(majors) else tag for tag in own), lambda tag: tag.line
    )
    chosen = {line: opener(group) for line, group in lines.items() if any(tag.standing < TRIAL for tag in group)}
    for line in unfinished_lines(chosen):
        del chosen[line]
    snapshots = snapshot_lines(chosen) if is_minor and not majors else []
    candidates = [tag for tag in chosen.values() if tag.line not in snapshots]
    aliased = grouped(candidates, lambda tag: tag.release).values()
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
        ([tag.name for tag in openers if tag.standing > BUILD], "For want of a final tag, these stand in: {}."),
    ):
        if names:
            account.append(sentence.replace("{}", listing(sorted(names, key=natural))))
    if majors:
        account.append(f"From {majors[0]} on, the first number alone names a release, and the second counts its fixes.")
    if sisters := [family for family in grouped(foreign, lambda tag: tag.prefix).values() if len(family) > 1]:
        glob = re.sub(r"\d+[._]\d.*", "*", sisters[0][-1].name)
        account.append(f"To choose other tags, as of another package, set `tag_pattern`, such as {glob!r}.")
    account += _doubts(openers)
    return [Release(tag.release, tag.day, tag.name) for tag in openers], account


def match_tags(repository: Repository, releases: Sequence[Release], rule: VersionRule) -> list[Release]:
    """The releases, each with a tag where it had none and one fits.

    A tag fits if it has the release's name or version, or else is the last of its line made shortly before its date.
    """
    if all(release.tag for release in releases):
        return list(releases)
    every = repository.tags()
    tags = parse(every, rule)
    if not repository.is_shallow:
        tags = split_families(_dated(repository, tags), _project(repository))[0]
    return [r if r.tag else replace(r, tag=r.name if r.name in every else _fitting(r, tags, rule)) for r in releases]


def _fitting(release: Release, tags: list[Tag], rule: VersionRule) -> str | None:
    wanted = parse({release.name: ""}, rule)
    if not wanted:
        return None
    line = [tag for tag in tags if tag.line == wanted[0].line]
    line = line or [tag for tag in tags if tag.release == wanted[0].release]
    if exact := [tag for tag in line if tag.numbers == wanted[0].numbers and tag.standing <= BUILD]:
        return opener(exact).name
    before = [tag for tag in line if timedelta(0) <= release.date - tag.day <= SLACK]
    return max(before, key=lambda tag: (tag.day, -tag.standing, natural(tag.name))).name if before else None


def _dated(repository: Repository, tags: list[Tag]) -> list[Tag]:
    days = content_days(repository, {tag.commit for tag in tags})
    return [replace(tag, day=days[tag.commit]) for tag in tags]


def _of_major(tag: Tag) -> Tag:
    major = str(tag.numbers[0])
    return replace(tag, line=major, release=major if tag.release == tag.line else tag.release)


def _project(repository: Repository) -> str:
    """The repository's name, which a product among several packages usually shares."""
    location = repository.label if "://" in repository.label else Path(repository.label).resolve().as_posix()
    return location.removesuffix(".git").rstrip("/").rpartition("/")[2]


def _doubts(openers: list[Tag]) -> Iterator[str]:
    remedy = "Check these dates, and give a release table if they are wrong."
    days = Counter(tag.day for tag in openers)
    if shared := [f"{tag.line} ({tag.day})" for tag in openers if days[tag.day] > 1]:
        yield f"Some releases share a date, which can mean an imported history: {listing(shared)}. {remedy}"
    if odd := [f"{t.line} ({t.day})" for t in openers if t.day.year < 1980 or t.day > date.today() + timedelta(1)]:
        yield f"Implausible release dates: {listing(odd)}. {remedy}"
    if late := [t.line for t in openers if any(o.numbers > t.numbers and t.day - o.day > 4 * SLACK for o in openers)]:
        yield f"Dated over a year after a higher version: {listing(late)}. {remedy}"

"""When a tag's content was made. A tag's own date, and its commit's, are often those of a move from SVN or CVS."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from features.sources.repository.commands import decode
from features.sources.repository.git import Repository
from features.sources.repository.log import parse_day

_MOST_STEPS = 20


class _Link(NamedTuple):
    tree: str
    parents: list[str]
    day: date


def content_days(repository: Repository, commits: Iterable[str]) -> dict[str, date]:
    """For each commit, the day of the last commit up to it that changed any content."""
    reached = {commit: commit for commit in commits}
    links = _read(repository, set(reached))
    for _ in range(_MOST_STEPS):
        links |= _read(repository, {parent for at in reached.values() for parent in links[at].parents} - links.keys())
        stepped = {
            commit: next((parent for parent in links[at].parents if links[parent].tree == links[at].tree), at)
            for commit, at in reached.items()
        }
        if stepped == reached:
            break
        reached = stepped
    return {commit: links[at].day for commit, at in reached.items()}


def _read(repository: Repository, commits: set[str]) -> dict[str, _Link]:
    if not commits:
        return {}
    arguments = ("log", "-z", "--no-walk=unsorted", "--date=short", "--format=tformat:%H,%T,%P,%cd", "--stdin")
    rows = (decode(record).split(",") for record in repository.git.stream(*arguments, lines=commits))
    return {oid: _Link(tree, parents.split(), parse_day(day)) for oid, tree, parents, day in rows}

"""A development period in Git: its commits, the people behind them, and the files that they changed."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from features.core.predictor import Window
from features.core.progress import progress
from features.sources.repository.changes import Change, read_changes
from features.sources.repository.git import Repository
from features.sources.repository.languages import BINARY_SUFFIXES, reader_for, script_suffix, suffix_of
from features.sources.repository.log import Commit, ancestors, first_parents, people, read_commits
from features.sources.repository.scope import PRODUCTION

SOURCE, NOT_SOURCE = "source", "not source"
_SCRIPT_SUFFIXES = ("", "cgi", "fcgi", "t")


class Update(NamedTuple):
    """One file changed by one commit."""

    commit: Commit
    change: Change
    kind: str  # SOURCE for production code, the role of other code, or NOT_SOURCE


@dataclass
class Period:
    """Only commits dated before `end` are in it."""

    start: date | None
    end: date
    commits: list[Commit] = field(default_factory=list)  # without merges
    merges: int = 0
    updates: list[Update] = field(default_factory=list)
    person: dict[str, str] = field(default_factory=dict)  # Name <address> -> who that is
    earlier: list[Commit] = field(default_factory=list)  # the history before the period
    caveats: list[str] = field(default_factory=list)


def read_periods(repository: Repository, windows: Mapping[str, Window]) -> Iterator[tuple[str, Period | None]]:
    """Each window's period, one at a time; None where the revision has no commit dated before the end."""
    with progress("Reading the history"):
        graph = read_commits(repository, {rev for w in windows.values() for rev in (w.rev, w.previous_rev) if rev})
    with repository.blobs() as read:
        for key, window in windows.items():
            period = _select(repository, graph, window)
            if period is not None:
                _add_updates(repository, period, read)
            yield key, period


def _select(repository: Repository, graph: dict[str, Commit], window: Window) -> Period | None:
    assert window.rev
    newest = next((commit for commit in first_parents(graph, window.rev) if commit.day < window.end), None)
    if newest is None:
        return None
    period = Period(window.start, window.end)
    reached = ancestors(graph, window.rev)
    shipped = ancestors(graph, window.previous_rev) if window.previous_rev else set()
    if reached.isdisjoint(shipped) and window.start:
        shipped |= {oid for oid in reached if graph[oid].day < window.start}
        period.caveats.append(
            "The commits of {releases} are chosen by date, as the release before has no tag or no history in common."
        )
    known = [commit for oid, commit in graph.items() if commit.day < window.end and (oid in reached or oid in shipped)]
    for commit in known:
        if commit.is_merge:
            period.merges += commit.oid not in shipped
        else:
            (period.earlier if commit.oid in shipped else period.commits).append(commit)
    period.person = people(repository, {name for c in known for name in (c.author, c.committer)}, newest.oid)
    return period


def _add_updates(repository: Repository, period: Period, read: Callable[[str], bytes | None]) -> None:
    scope = repository.scope
    commits = {commit.oid: commit for commit in period.commits}
    for oid, changes in read_changes(repository, commits):
        for change in changes:
            if role := scope.role(change.path):
                kind = (SOURCE if role == PRODUCTION else role) if _is_code(change, read) else NOT_SOURCE
                period.updates.append(Update(commits[oid], change, kind))
    if not scope.is_whole:
        touching = {update.commit.oid for update in period.updates}
        period.commits = [commit for commit in period.commits if commit.oid in touching]


def _is_code(change: Change, read: Callable[[str], bytes | None]) -> bool:
    suffix = suffix_of(change.path).lower()
    if not change.mode.startswith("100") or change.binary or suffix in BINARY_SUFFIXES:
        return False
    if reader_for(suffix):
        return True
    may_be_script = not change.missing and (change.mode == "100755" or suffix in _SCRIPT_SUFFIXES)
    return may_be_script and bool(script_suffix(read(change.blob) or b""))

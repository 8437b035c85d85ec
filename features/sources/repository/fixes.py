"""Where fixes are found: the commits' graph and messages, and fix commits as a stand-in for bug reports."""

import heapq
from collections.abc import Collection, Iterator, Mapping

import pandas as pd

from features.core.errors import RepositoryError
from features.core.tables import REPORT_COLUMNS, conform
from features.sources.repository.changes import touching
from features.sources.repository.commands import decode
from features.sources.repository.git import Repository
from features.sources.repository.log import Commit, read_commits

_MOST_MERGED = 30  # a merge that brings more commits joins two lines of work, and is no pull request


class CommitGraph:
    """Some commits, oldest first, in an order that no other commit affects."""

    def __init__(self, commits: Mapping[str, Commit]) -> None:
        #: The length of the longest line of these commits behind each.
        self.depth: dict[str, int] = {}
        waiting = list(commits)
        while waiting:
            parents = [oid for oid in commits[waiting[-1]].parents if oid in commits]
            if unknown := [oid for oid in parents if oid not in self.depth]:
                waiting += unknown
            else:
                self.depth[waiting.pop()] = 1 + max((self.depth[oid] for oid in parents), default=0)
        order = sorted(commits, key=lambda oid: (commits[oid].day, self.depth[oid], oid))
        self.commits = {oid: commits[oid] for oid in order}

    def merged_by(self, oid: str) -> list[str]:
        """The commits that a pull request's merge brought in, less merges; none for any other commit."""
        parents = self.commits[oid].parents
        is_new = {parent: parent != parents[0] for parent in parents if parent in self.commits}
        waiting = sorted((-self.depth[parent], parent) for parent in is_new)
        found: list[str] = []
        while any(is_new[other] for _, other in waiting):
            _, newest = heapq.heappop(waiting)
            found += [newest] * is_new[newest]
            if len(found) > _MOST_MERGED:
                return []
            for parent in filter(self.commits.__contains__, self.commits[newest].parents):
                if parent not in is_new:
                    heapq.heappush(waiting, (-self.depth[parent], parent))
                is_new[parent] = is_new[newest] and is_new.get(parent, True)
        return [other for other in found if not self.commits[other].is_merge]


def read_messages(repository: Repository, commits: Collection[str]) -> Iterator[tuple[str, str]]:
    """Each of these commits with its whole message, one at a time."""
    if commits:
        arguments = ("log", "-z", "--no-walk=unsorted", "--format=tformat:%H%n%B", "--stdin")
        for record in repository.git.stream(*arguments, lines=commits):
            oid, _, message = decode(record).partition("\n")
            yield oid, message


def fix_commits(repository: Repository) -> pd.DataFrame:
    """A report table with a row for each fix that leads to HEAD or to a tag, dated by its commit.

    A fix that was copied to other branches counts once, on its first day. No row names a version.
    """
    repository.require_history("counting fix commits")
    tips = {*repository.tags().values(), *filter(None, [repository.head()])}
    fixes = {oid: commit for oid, commit in read_commits(repository, tips).items() if commit.is_fix}
    if not repository.scope.is_whole:
        fixes = {oid: fixes[oid] for oid in touching(repository, fixes)}
    firsts: dict[tuple[str, int, str], Commit] = {}
    for commit in sorted(fixes.values(), key=lambda commit: (commit.day, commit.oid)):
        firsts.setdefault((commit.author, commit.authored, commit.subject), commit)
    if not firsts:
        raise RepositoryError(
            f"No commit of {repository.label} has a subject that speaks of a fix or a bug, so there is nothing to "
            "count. Give an export of the tracker with --reports."
        )
    rows = [(commit.oid[:12], commit.day.isoformat()) for commit in firsts.values()]
    table = pd.DataFrame(rows, columns=["id", "created"])
    return conform(table.assign(resolved=table["created"], type="fix commit", is_bug=True), REPORT_COLUMNS)

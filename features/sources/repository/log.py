"""The commit graph, read in one streamed pass: who committed what kind of thing, and when."""

import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import date
from typing import NamedTuple

from features.core.errors import RepositoryError
from features.core.progress import progress
from features.sources.repository.commands import decode
from features.sources.repository.git import Repository

_FIX = re.compile(
    r"\b(?:(?:bug|hot)?fix(?:e[sd]|ing)?|bugs?|defects?|crash(?:e[sd])?|regressions?|npe|segfaults?|deadlocks?|leaks?)\b",
    re.I,
)
_COSMETIC = re.compile(
    r"\b(?:typos?|spelling|grammar|whitespace|formatting|indentation|lint(?:ing)?|checkstyle|javadocs?|readme|changelog)\b"
    r"|^(?:docs?|style|chore|ci|tests?|feat)(?:\([^)]*\))?!?:",
    re.I,
)
_REVERT = re.compile(r"^(?:\S+[.:\]] +)?(?:revert(?:s|ed|ing)?|back(?:ed|ing)? ?out|roll(?:ed|ing)? ?back)\b", re.I)
_TICKET = re.compile(r"\b(?!UTF-|SHA-|ISO-)[A-Z][A-Z0-9]+-\d+\b|#\d+\b|(?i:\b(?:bug|issue|gh)[ -]?\d+\b)")


class Commit(NamedTuple):
    """A commit without its changes. Its day is the committer's, as written: when it entered the history."""

    oid: str
    parents: tuple[str, ...]
    day: date
    author: str  # Name <address>
    committer: str
    authored: int  # seconds since 1970; a cherry-pick keeps it
    subject: str

    @property
    def is_merge(self) -> bool:
        """Whether it has several parents."""
        return len(self.parents) > 1

    @property
    def is_revert(self) -> bool:
        """Whether its subject says that it undoes another."""
        return _REVERT.search(self.subject) is not None

    @property
    def is_fix(self) -> bool:
        """Whether its subject speaks of a fix or a fault, and not of a cosmetic one."""
        return bool(_FIX.search(self.subject)) and not (
            self.is_merge or self.is_revert or _COSMETIC.search(self.subject)
        )

    @property
    def tickets(self) -> list[str]:
        """The tracker references in its subject, such as ABC-12, #12 or Bug 12."""
        return [ticket.upper() for ticket in _TICKET.findall(self.subject)]


def read_commits(repository: Repository, tips: Iterable[str]) -> dict[str, Commit]:
    """These commits and all their ancestors, by id."""
    commits: dict[str, Commit] = {}
    if not (tips := list(tips)):
        return commits
    layout = "--format=tformat:%H%n%P%n%cd%n%an <%ae>%n%cn <%ce>%n%at%n%s"
    with progress("Reading the history"):
        for record in repository.git.stream("log", "-z", "--date=short", layout, "--stdin", lines=tips):
            oid, parents, day, author, committer, authored, subject = decode(record).split("\n", 6)
            oid = sys.intern(oid)
            commits[oid] = Commit(
                oid,
                tuple(map(sys.intern, parents.split())),
                parse_day(day),
                sys.intern(author),
                sys.intern(committer),
                int(authored) if authored.isdigit() else 0,
                subject[:200],
            )
    return commits


def commit_before(repository: Repository, tip: str, day: date) -> str | None:
    """The project on the morning of `day`: the last commit before it on the line that leads to `tip`, if any."""
    arguments = ("log", "-z", "--first-parent", "--date=short", "--format=tformat:%H,%cd", "--stdin")
    try:
        with closing(repository.git.stream(*arguments, lines=[tip])) as records:
            line = (decode(record).split(",") for record in records)
            return next((oid for oid, written in line if parse_day(written) < day), None)
    except RepositoryError:
        if not repository.is_shallow:
            raise
        return None


def ancestors(commits: dict[str, Commit], tip: str) -> set[str]:
    """The commit and all that it descends from."""
    found, waiting = {tip}, [tip]
    while waiting:
        for parent in commits[waiting.pop()].parents:
            if parent not in found:
                found.add(parent)
                waiting.append(parent)
    return found


def first_parents(commits: dict[str, Commit], tip: str) -> Iterator[Commit]:
    """The line that leads to the commit, newest first."""
    commit = commits[tip]
    yield commit
    while commit.parents:
        commit = commits[commit.parents[0]]
        yield commit


def people(repository: Repository, contacts: Iterable[str], commit: str) -> dict[str, str]:
    """One key per person for each `Name <address>`, by the `.mailmap` in `commit`, and then by address or name."""
    listed = sorted(contacts)
    mapped = repository.git.run("-c", f"mailmap.blob={commit}:.mailmap", "check-mailmap", "--stdin", lines=listed)
    keys = {}
    for contact, line in zip(listed, decode(mapped).split("\n"), strict=False):
        name, _, address = line.casefold().rpartition("<")
        keys[contact] = address.rstrip(">") or name.strip()
    return keys


def parse_day(text: str) -> date:
    """The day that Git prints with `--date=short`."""
    try:
        return date.fromisoformat(text)
    except ValueError:  # converted histories hold commits with no date, or an impossible one
        return date(1970, 1, 1)

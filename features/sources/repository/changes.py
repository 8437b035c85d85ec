"""What each commit changed, as `git log --numstat` counts it. Each commit is diffed once, and then cached."""

from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

from features.core.cache import Cache, code_version
from features.core.errors import RepositoryError
from features.core.progress import progress
from features.sources.repository.commands import Commands, decode
from features.sources.repository.git import Repository
from features.sources.repository.measuring.pool import cores

_CHUNK = 200
_MOST_EXCLUDED = 40  # paths on one command line
_DIFF = ("diff-tree", "--stdin", "--always", "--root", "-r", "-z", "--raw", "--no-ext-diff", "--no-textconv")
_WITH_LINES = (*_DIFF, "--numstat", "-M", "-l1000")


class Change(NamedTuple):
    """One file in one commit."""

    status: str  # A, M, D, R or T
    path: str
    old_path: str  # "" unless renamed
    mode: str
    blob: str  # the new content, or the old of a deleted file
    added: int = 0
    deleted: int = 0
    binary: bool = False
    missing: str = ""  # an object that the store lacks, for want of which the lines are unknown


def read_changes(repository: Repository, commits: Collection[str]) -> Iterator[tuple[str, list[Change]]]:
    """The changes of each commit, in no fixed order, with few in memory at a time. Merges have none."""
    waiting = dict.fromkeys(commits)
    with Cache("commits", code_version("sources/repository/changes.py")) as cache:
        doubtful = {}
        for oid, rows in cache.get(commits):
            changes = [Change(*row) for row in rows]
            if any(change.missing for change in changes):
                doubtful[oid] = changes
            else:
                del waiting[oid]
                yield oid, changes
        arrived = repository.sizes({c.missing for changes in doubtful.values() for c in changes if c.missing})
        for oid, changes in doubtful.items():
            if not any(change.missing in arrived for change in changes):
                del waiting[oid]
                yield oid, changes
        for diffed in _diff_all(repository, list(waiting)):
            cache.put(diffed)
            yield from diffed.items()


def touching(repository: Repository, commits: Collection[str]) -> set[str]:
    """Those of the commits that `read_changes` would show to change a measured path, found from the trees alone."""
    found: set[str] = set()
    deleting: set[str] = set()
    fields = map(decode, repository.git.stream(*_DIFF, "--no-renames", lines=commits))
    with progress("Choosing commits", len(commits)) as advance:
        for field in fields:
            if not field.startswith(":"):
                oid = field
                advance(1)
            elif repository.scope.holds(next(fields)):
                (deleting if field.endswith("D") else found).add(oid)
    # A file that seems deleted may have been renamed, and then counts where it went.
    doubtful = read_changes(repository, deleting - found)
    return found | {oid for oid, changes in doubtful if any(repository.scope.holds(c.path) for c in changes)}


def _diff_all(repository: Repository, commits: Sequence[str]) -> Iterator[dict[str, list[Change]]]:
    if not commits:
        return
    workers = cores()
    size = min(_CHUNK, len(commits) // (2 * workers) + 20)
    chunks = [commits[start : start + size] for start in range(0, len(commits), size)]
    threads = ThreadPoolExecutor(workers)
    try:
        with repository.git.group() as git, progress("Reading commits", len(commits)) as advance:
            for diffed in threads.map(lambda chunk: _diff(repository, git, chunk), chunks):
                advance(len(diffed))
                yield diffed
    finally:
        threads.shutdown(cancel_futures=True)


def _diff(repository: Repository, git: Commands, commits: Sequence[str]) -> dict[str, list[Change]]:
    try:
        return _parse(git.stream(*_WITH_LINES, lines=commits))[0]
    except RepositoryError:
        return _diff_around_missing(repository, git, commits)


def _diff_around_missing(repository: Repository, git: Commands, commits: Sequence[str]) -> dict[str, list[Change]]:
    """Git gives up at a blob that it lacks, so list the files from the trees alone and count the lines of the rest."""
    diffed, blobs = _parse(git.stream(*_DIFF, "-M100%", lines=commits))
    present = repository.sizes({blob for pair in blobs.values() for blob in pair})
    whole = []
    for oid, changes in diffed.items():
        lacking = {c.path: blob for c in changes for blob in blobs[oid, c.path] if blob not in present}
        if not lacking:
            whole.append(oid)
        elif len(lacking) == len(changes) or len(lacking) > _MOST_EXCLUDED:
            diffed[oid] = [c._replace(missing=lacking.get(c.path) or min(lacking.values())) for c in changes]
        else:
            unknown = [c._replace(missing=lacking[c.path]) for c in changes if c.path in lacking]
            excluded = [f":(exclude,literal){path}" for c in unknown for path in (c.path, c.old_path) if path]
            diffed[oid] = unknown + _parse(git.stream(*_WITH_LINES, "--", *excluded, lines=[oid]))[0][oid]
    return diffed | _parse(git.stream(*_WITH_LINES, lines=whole))[0]


def _parse(records: Iterator[bytes]) -> tuple[dict[str, list[Change]], dict[tuple[str, str], list[str]]]:
    """Each commit's changes, and the blobs on both sides of each. Git lists a commit's files, then their counts."""
    diffed: dict[str, list[Change]] = {}
    blobs = {}
    oid, counted = "", 0
    fields = map(decode, records)
    for field in fields:
        if field.startswith(":"):
            old_mode, mode, old, new, status = field[1:].split()
            old_path = next(fields) if status[0] == "R" else ""
            path = next(fields)
            sides = [(old_mode, old), (mode, new)]
            blobs[oid, path] = [blob for kind, blob in sides if kind not in ("000000", "160000")]
            diffed[oid].append(Change(status[0], path, old_path, *sides[status != "D"]))
        elif "\t" in field:
            added, deleted, path = field.split("\t", 2)
            if not path:  # a rename: its two names follow
                next(fields)
                path = next(fields)
            changes = diffed[oid]
            while changes[counted].path != path:
                counted += 1
            if added == "-":
                changes[counted] = changes[counted]._replace(binary=True)
            else:
                changes[counted] = changes[counted]._replace(added=int(added), deleted=int(deleted))
            counted += 1
        else:
            oid, counted = field, 0
            diffed[oid] = []
    return diffed, blobs

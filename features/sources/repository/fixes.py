"""Fix commits as a stand-in for bug reports, for a project that has only its repository."""

import pandas as pd

from features.core.errors import RepositoryError
from features.core.tables import REPORT_COLUMNS, conform
from features.sources.repository.changes import read_changes
from features.sources.repository.git import Repository
from features.sources.repository.log import Commit, read_commits


def fix_commits(repository: Repository) -> pd.DataFrame:
    """A report table with a row for each fix that leads to HEAD or to a tag, dated by its commit.

    A fix that was copied to other branches counts once, on its first day. No row names a version.
    """
    repository.require_history("counting fix commits")
    tips = {*repository.tags().values(), *filter(None, [repository.head()])}
    fixes = {oid: commit for oid, commit in read_commits(repository, tips).items() if commit.is_fix}
    if not repository.scope.is_whole:
        changed = read_changes(repository, fixes)
        fixes = {oid: fixes[oid] for oid, changes in changed if any(repository.scope.holds(c.path) for c in changes)}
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

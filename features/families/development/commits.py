"""Development predictors from Git: the commits that a release has and the one before it lacks."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from statistics import median

from features.core.predictor import Measurements, Predictor, Window
from features.families.development import commit_counts
from features.families.development.commit_counts import LATE
from features.sources.repository.development_period import NOT_SOURCE, SOURCE, Period, Update
from features.sources.repository.git import Repository
from features.sources.repository.languages import BINARY_SUFFIXES, suffix_of
from features.sources.repository.scope import TEST
from features.sources.repository.window_results import MOST_MISSING, REFETCH, Outcome

PREDICTORS = commit_counts.PREDICTORS + [
    Predictor(name, "development", unit, definition)
    for name, unit, definition in (
        ("Updates", "updates", "Updates (deltas): one for each file in each commit."),
        ("SourceUpdates", "updates", "Updates to production source files."),
        ("TestUpdates", "updates", "Updates to test source files."),
        ("NotCUpdate", "updates", "Updates to files that are not source code (in the paper, not C source)."),
        ("FilesTouched", "files", "Distinct paths updated."),
        ("FilesAdded", "files", "Distinct paths added."),
        ("FilesChanged", "files", "Distinct paths modified in place."),
        ("FilesDeleted", "files", "Distinct paths deleted."),
        ("FilesRenamed", "files", "Distinct paths that a file was renamed to, by Git's 50% likeness."),
        ("FoldersTouched", "folders", "Distinct folders that directly hold an updated file."),
        ("HotFiles", "files", "Production source files updated five times or more."),
        ("SharedFiles", "files", "Production source files updated by more than one author."),
        ("FixedFiles", "files", "Production source files updated by a fix commit."),
        ("UntestedCommits", "commits", "Commits that update production source and no test source."),
        ("MedianCommitFiles", "files", "Median number of files in a commit that changes any."),
        ("LinesAdded", "lines", "Lines added in all text files, as `git log --numstat` counts them."),
        ("LinesDeleted", "lines", "Lines deleted in all text files, as `git log --numstat` counts them."),
        ("LinesChanged", "lines", "Lines replaced: the smaller of lines added and deleted, summed over updates."),
        ("SourceChurn", "lines", "Lines added plus deleted in production source files."),
        ("TestChurn", "lines", "Lines added plus deleted in test source files."),
        ("LateChurn", "lines", "Lines added plus deleted in production source in the last 30 days of the period."),
        ("FixChurn", "lines", "Lines added plus deleted in production source by fix commits."),
        ("MedianCommitChurn", "lines", "Median of lines added plus deleted in a commit that changes any file."),
        ("MaxCommitChurn", "lines", "Most lines added plus deleted in one commit."),
        ("ChangeEntropy", "bits", "Shannon entropy of the spread of churn over production source files."),
    )
]


def measure(repository: Repository, windows: Sequence[Window]) -> Measurements:
    """The history predictors of each window: the counts of commits, and what their diffs show."""
    return commit_counts.measure(repository, windows, PREDICTORS, _add_updates)


def _add_updates(period: Period, outcome: Outcome) -> None:
    fixes = {commit.oid for commit in period.commits if commit.is_fix}
    outcome.values |= _files(period, fixes)
    text = [u.change for u in period.updates if suffix_of(u.change.path).lower() not in BINARY_SUFFIXES]
    unknown = [change for change in text if change.missing]
    outcome.missing = sorted({change.missing for change in unknown})
    if unknown:
        outcome.skipped["churn unknown: missing from the object store"] = sorted({change.path for change in unknown})
    if len(unknown) > MOST_MISSING * len(text):
        outcome.caveats.append("Too much content is absent to count the churn of {releases}. " + REFETCH)
    else:
        outcome.values |= _lines(period, fixes)


def _files(period: Period, fixes: set[str]) -> dict[str, float]:
    updates = period.updates
    source, tests = _of_kind(updates, SOURCE), _of_kind(updates, TEST)
    paths = {update.change.path for update in updates}
    statuses = Counter(status for status, _ in {(update.change.status, update.change.path) for update in updates})
    authors = defaultdict(set)
    for update in source:
        authors[update.change.path].add(period.person[update.commit.author])
    values: dict[str, float] = {
        "Updates": len(updates),
        "SourceUpdates": len(source),
        "TestUpdates": len(tests),
        "NotCUpdate": len(_of_kind(updates, NOT_SOURCE)),
        "FilesTouched": len(paths),
        "FilesAdded": statuses["A"],
        "FilesChanged": statuses["M"],
        "FilesDeleted": statuses["D"],
        "FilesRenamed": statuses["R"],
        "FoldersTouched": len({path.rpartition("/")[0] for path in paths}),
        "HotFiles": sum(count >= 5 for count in Counter(update.change.path for update in source).values()),
        "SharedFiles": sum(len(people) > 1 for people in authors.values()),
        "FixedFiles": len({update.change.path for update in source if update.commit.oid in fixes}),
        "UntestedCommits": len({update.commit.oid for update in source} - {update.commit.oid for update in tests}),
    }
    if updates:
        values["MedianCommitFiles"] = median(Counter(update.commit.oid for update in updates).values())
    return values


def _lines(period: Period, fixes: set[str]) -> dict[str, float]:
    updates, source = period.updates, _of_kind(period.updates, SOURCE)
    by_commit: Counter[str] = Counter()
    by_file: Counter[str] = Counter()
    for update in updates:
        by_commit[update.commit.oid] += _churn(update)
    for update in source:
        by_file[update.change.path] += _churn(update)
    values: dict[str, float] = {
        "LinesAdded": sum(update.change.added for update in updates),
        "LinesDeleted": sum(update.change.deleted for update in updates),
        "LinesChanged": sum(min(update.change.added, update.change.deleted) for update in updates),
        "SourceChurn": by_file.total(),
        "TestChurn": sum(map(_churn, _of_kind(updates, TEST))),
        "LateChurn": sum(_churn(update) for update in source if period.end - update.commit.day <= LATE),
        "FixChurn": sum(_churn(update) for update in source if update.commit.oid in fixes),
        "ChangeEntropy": _entropy(by_file.values()),
    }
    if by_commit:
        values |= {"MedianCommitChurn": median(by_commit.values()), "MaxCommitChurn": max(by_commit.values())}
    return values


def _of_kind(updates: list[Update], kind: str) -> list[Update]:
    return [update for update in updates if update.kind == kind]


def _churn(update: Update) -> int:
    return update.change.added + update.change.deleted


def _entropy(amounts: Collection[int]) -> float:
    total = sum(amounts)
    return math.fsum(amount / total * math.log2(total / amount) for amount in amounts if amount)

"""Development predictors from Git: the commits that a release has and the one before it lacks."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import accumulate
from statistics import median

from features.core.cache import code_version
from features.core.predictor import Measurements, Predictor, Window
from features.sources.repository.development_period import NOT_SOURCE, SOURCE, Period, Update, read_periods
from features.sources.repository.git import UNSHALLOW, Repository
from features.sources.repository.languages import BINARY_SUFFIXES, suffix_of
from features.sources.repository.scope import TEST
from features.sources.repository.window_results import MOST_MISSING, REFETCH, Outcome, measure_windows

_LATE = timedelta(days=30)

PREDICTORS = [
    Predictor(name, "development", unit, definition)
    for name, unit, definition in (
        ("Commits", "commits", "Commits, without merges, that the release has and the previous release lacks."),
        ("Merges", "commits", "Merge commits that the release has and the previous release lacks."),
        ("PeriodCommits", "commits", "Those of the commits that are dated on or after the previous release."),
        ("LateCommits", "commits", "Commits in the last 30 days of the period."),
        ("FixCommits", "commits", "Commits whose subject speaks of a fix or a fault, other than a cosmetic one."),
        ("LateFixCommits", "commits", "Fix commits in the last 30 days of the period."),
        ("Reverts", "commits", "Commits whose subject says that they revert or back out a change."),
        ("TicketsCited", "tickets", "Distinct tracker references (ABC-12, #12, Bug 12) in commit subjects."),
        ("ActiveDays", "days", "Days with at least one commit."),
        ("WeekendCommits", "commits", "Commits made on a Saturday or Sunday, in the committer's time zone."),
        ("Authors", "people", "Distinct commit authors, by address after the `.mailmap` of the time."),
        ("NewAuthors", "people", "Authors with no commit before the period."),
        ("OneTimeAuthors", "people", "Authors with exactly one commit in the period."),
        ("CoreAuthors", "people", "The fewest authors who together made 80% of the commits."),
        ("Committers", "people", "Distinct people who applied the commits."),
        ("NewAuthorCommits", "commits", "Commits by authors with no commit before the period."),
        ("TopAuthorShare", "share", "Share of the commits made by the most active author."),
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
    """The history predictors of each window. Commits dated on or after its end play no part."""
    if repository.is_shallow:
        note = f"{repository.label} is a shallow clone, so the predictors from its history are missing. {UNSHALLOW}"
        return Measurements(PREDICTORS, [{} for _ in windows], [note])
    version = code_version("families/development/commits.py", "sources/repository")
    return measure_windows(repository, windows, PREDICTORS, version, _compute, by_period=True)


def _compute(repository: Repository, windows: Mapping[str, Window]) -> Iterator[tuple[str, Outcome]]:
    for key, period in read_periods(repository, windows):
        yield key, _outcome(period)


def _outcome(period: Period | None) -> Outcome:
    if period is None:
        caveat = (
            "No commit of {releases} is dated before the end of its period, so the history predictors are missing. "
            "Check the release date, and whether the history was imported or rewritten later."
        )
        return Outcome(caveats=[caveat])
    fixes = {commit.oid for commit in period.commits if commit.is_fix}
    outcome = Outcome(_commits(period, fixes) | _people(period) | _files(period, fixes), caveats=period.caveats)
    text = [u.change for u in period.updates if suffix_of(u.change.path).lower() not in BINARY_SUFFIXES]
    unknown = [change for change in text if change.missing]
    outcome.missing = sorted({change.missing for change in unknown})
    if unknown:
        outcome.skipped["churn unknown: missing from the object store"] = sorted({change.path for change in unknown})
    if len(unknown) > MOST_MISSING * len(text):
        outcome.caveats.append("Too much content is absent to count the churn of {releases}. " + REFETCH)
    else:
        outcome.values |= _lines(period, fixes)
    return outcome


def _commits(period: Period, fixes: set[str]) -> dict[str, float]:
    commits = period.commits
    late = [commit for commit in commits if period.end - commit.day <= _LATE]
    return {
        "Commits": len(commits),
        "Merges": period.merges,
        "PeriodCommits": sum(period.start is None or commit.day >= period.start for commit in commits),
        "LateCommits": len(late),
        "FixCommits": len(fixes),
        "LateFixCommits": sum(commit.oid in fixes for commit in late),
        "Reverts": sum(commit.is_revert for commit in commits),
        "TicketsCited": len({ticket for commit in commits for ticket in commit.tickets}),
        "ActiveDays": len({commit.day for commit in commits}),
        "WeekendCommits": sum(commit.day.weekday() >= 5 for commit in commits),
    }


def _people(period: Period) -> dict[str, float]:
    made = Counter(period.person[commit.author] for commit in period.commits)
    new = made.keys() - {period.person[commit.author] for commit in period.earlier}
    ranked = sorted(made.values(), reverse=True)
    values: dict[str, float] = {
        "Authors": len(made),
        "NewAuthors": len(new),
        "OneTimeAuthors": ranked.count(1),
        "CoreAuthors": sum(5 * before < 4 * made.total() for before in accumulate(ranked, initial=0)),
        "Committers": len({period.person[commit.committer] for commit in period.commits}),
        "NewAuthorCommits": sum(made[author] for author in new),
    }
    if ranked:
        values["TopAuthorShare"] = ranked[0] / made.total()
    return values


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
        "LateChurn": sum(_churn(update) for update in source if period.end - update.commit.day <= _LATE),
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

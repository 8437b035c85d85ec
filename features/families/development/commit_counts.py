"""Development predictors that Git's log gives with no diff: counts of commits, and of the people who made them."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import accumulate

from features.core.cache import code_version
from features.core.predictor import Measurements, Predictor, Window
from features.sources.repository.development_period import Period, read_periods
from features.sources.repository.git import UNSHALLOW, Repository
from features.sources.repository.window_results import Outcome, measure_windows

LATE = timedelta(days=30)
_NO_COMMITS = (
    "No commit of {releases} is dated before the end of its period, so the history predictors are missing. "
    "Check the release date, and whether the history was imported or rewritten later."
)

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
    )
]


def measure(
    repository: Repository,
    windows: Sequence[Window],
    predictors: Sequence[Predictor] = PREDICTORS,
    add_updates: Callable[[Period, Outcome], None] | None = None,
) -> Measurements:
    """The counts of each window, and what `add_updates` makes of its diffs. Commits from its end on play no part."""
    if repository.is_shallow:
        note = f"{repository.label} is a shallow clone, so the predictors from its history are missing. {UNSHALLOW}"
        return Measurements(list(predictors), [{} for _ in windows], [note])

    def compute(repository: Repository, windows: Mapping[str, Window]) -> Iterator[tuple[str, Outcome]]:
        for key, period in read_periods(repository, windows, with_updates=add_updates is not None):
            if period is None:
                yield key, Outcome(caveats=[_NO_COMMITS])
                continue
            outcome = Outcome(_commits(period) | _people(period), caveats=period.caveats)
            if add_updates:
                add_updates(period, outcome)
            yield key, outcome

    version = code_version("families/development", "sources/repository") + ("-diffs" if add_updates else "")
    return measure_windows(repository, windows, predictors, version, compute, by_period=True)


def _commits(period: Period) -> dict[str, float]:
    commits = period.commits
    late = [commit for commit in commits if period.end - commit.day <= LATE]
    return {
        "Commits": len(commits),
        "Merges": period.merges,
        "PeriodCommits": sum(period.start is None or commit.day >= period.start for commit in commits),
        "LateCommits": len(late),
        "FixCommits": sum(commit.is_fix for commit in commits),
        "LateFixCommits": sum(commit.is_fix for commit in late),
        "Reverts": sum(commit.is_revert for commit in commits),
        "TicketsCited": len({ticket for commit in commits for ticket in commit.tickets}),
        "ActiveDays": len({commit.day for commit in commits}),
        "WeekendCommits": sum(commit.day.weekday() >= 5 for commit in commits),
    }


def _people(period: Period) -> dict[str, float]:
    made = Counter(period.person[commit.author] for commit in period.commits)
    new = made.keys() - {period.person[author] for author in period.earlier_authors}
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

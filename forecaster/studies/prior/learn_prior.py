"""Learns a prior from some projects, and again without each of them to test it."""

import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from features.core.errors import DataWarning, DeclinedError, InputError
from features.core.files import PathLike
from features.core.progress import progress
from forecaster.methods.auto.prior import Prior, read_prior, shipped_prior
from forecaster.studies.parallel import run_tasks
from forecaster.studies.prior.case_scores import SCORES, score_case
from forecaster.studies.prior.learned_prior import SIDES, LearnedPrior
from forecaster.studies.prior.lessons import LEAST_MONTHS, MOST_RELEASES, Lesson, lesson_of
from forecaster.studies.prior.pooling import BLANK, pool
from forecaster.timeline.timeline import Timeline

#: With more groups than this, several are left out at a time, so that the cost grows in step with the projects.
MOST_ROUNDS = 40

_DRAWS = 500
_COLUMNS = ("project", "release", "defects", *(f"{side}_{key}" for side in SIDES for key in SCORES))


class _Round(NamedTuple):
    lessons: Sequence[Lesson]
    left_out: Sequence[str]  # groups
    start: Prior
    rival: Prior


def learn_prior(
    projects: Timeline | Iterable[Timeline],
    *,
    groups: Mapping[str, str] | None = None,
    start: Prior | PathLike | None = None,
    from_scratch: bool = False,
    rounds: int = MOST_ROUNDS,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> LearnedPrior:
    """Learn a prior for `auto` from your own projects, and test it on each of them left out.

    Parameters
    ----------
    projects : Project or iterable of Project
        Each needs a release that has been observed for six months.
    groups : mapping of str to str, optional
        Labels by project name. Projects that share people and release dates should share one, and are then left out
        together.
    start : path, optional
        The prior to start from and to compare with; by default the shipped one.
    from_scratch : bool
        Start from no other project, as the shipped prior did. That takes dozens of projects.
    rounds : int
        The most times to learn again for the test. With more groups, several are left out at a time; 0 skips it.
    jobs : int, optional
        Worker processes; by default one per core.
    scheduler : str, optional
        The address of a Dask scheduler to run on. The result is the same.

    Returns
    -------
    LearnedPrior
        Its `save` writes the file that the setting `prior` takes.

    Examples
    --------
    >>> from forecaster import Project, learn_prior
    >>> learned = learn_prior(Project.example("zookeeper"), jobs=1)
    >>> learned.verdict
    'untested'
    """
    if rounds < 0 or rounds == 1:
        raise InputError(f"--rounds must be 2 or more, or 0 for no test, not {rounds}.")
    rival = start if isinstance(start, Prior) else shipped_prior() if start is None else read_prior(start)
    start = BLANK if from_scratch else rival
    named = _by_name(projects)
    lessons = _lessons(named, groups or {}, start)
    labels = sorted({lesson.group for lesson in lessons})
    count = min(rounds, len(labels)) if len(labels) > 1 else 0
    remarks = tuple(_remarks(named, lessons, rival, tested=bool(count)))
    tasks = [_Round(lessons, labels[n::count], start, rival) for n in range(count)] + [
        _Round(lessons, (), start, rival)
    ]
    done = dict(run_tasks(_learn_and_test, tasks, jobs=jobs, scheduler=scheduler, label="Learning the prior"))
    rows = pd.DataFrame([row for n in range(count) for row in done[n][1]], columns=_COLUMNS)
    for remark in remarks:
        warnings.warn(remark, DataWarning, stacklevel=2)
    return LearnedPrior(
        prior=done[count][0],
        start=rival,
        groups={lesson.name: lesson.group for lesson in lessons},
        held_out={label: done[n][0] for n in range(count) for label in tasks[n].left_out},
        releases=rows.sort_values("project", kind="stable", ignore_index=True),
        warnings=remarks,
    )


def _by_name(projects: Timeline | Iterable[Timeline]) -> dict[str, Timeline]:
    named: dict[str, Timeline] = {}
    for project in projects if isinstance(projects, Iterable) else [projects]:
        if not isinstance(project, Timeline):
            raise InputError(f"{projects!r} is not a project or a list of them. Open each with Project.open first.")
        project.require_reports()
        namesakes = sum(other.name == project.name for other in named.values())
        named[f"{project.name} ({namesakes + 1})" if namesakes else project.name] = project
    if len({project.proxy for project in named.values()}) > 1:
        raise InputError("Some of the projects count fix commits, and others bug reports. Learn a prior for each kind.")
    return named


def _lessons(named: Mapping[str, Timeline], groups: Mapping[str, str], start: Prior) -> list[Lesson]:
    if groups and not groups.keys() & named.keys():
        raise InputError(f"The groups name none of the projects, which are: {', '.join(named)}.")
    lessons: list[Lesson] = []
    with progress("Measuring the projects", len(named)) as advance:
        for name, project in named.items():
            if lesson := lesson_of(project, name, groups.get(name) or name, start):
                if any(lesson.seen == other.seen for other in lessons):
                    raise InputError(f"{project.name} is given twice, so it cannot be left out. Give it once.")
                lessons.append(lesson)
            advance(1)
    if not lessons:
        raise DeclinedError(
            f"There is nothing to learn from: that takes a project with field defects, and a release observed for "
            f"{LEAST_MONTHS} months. Check the reports and the release dates with `inspect`."
        )
    return lessons


def _remarks(named: Mapping[str, Timeline], lessons: Sequence[Lesson], rival: Prior, tested: bool) -> Iterator[str]:
    if unused := [name for name in named if all(lesson.name != name for lesson in lessons)]:
        want = f"for want of field defects or of a release observed for {LEAST_MONTHS} months"
        yield f"Not learned from, {want}: {', '.join(unused)}."
    if long := [name for name, project in named.items() if len(project.releases) > MOST_RELEASES]:
        yield f"Only the newest {MOST_RELEASES} releases are learned from in {', '.join(long)}."
    if tested and (known := [lesson.name for lesson in lessons if lesson.seen.among(rival.seen)]):
        yield (
            f"The prior that this is compared with ({rival.name}) has already seen {', '.join(known)}, so the test "
            "there is not that of a new project."
        )


def _learn_and_test(task: _Round) -> tuple[Prior, list[list[object]]]:
    """The prior without some groups, and a row of `_COLUMNS` for each of their releases."""
    prior = pool([lesson for lesson in task.lessons if lesson.group not in task.left_out], task.start)
    rows = []
    for lesson in (lesson for lesson in task.lessons if lesson.group in task.left_out):
        for case in lesson.cases:
            predictions = [case.model(each).predict(case.unplanned, _DRAWS) for each in (prior, task.rival)]
            scored = [score_case(prediction, case.actual) for prediction in predictions]
            figures = [scores[key] for scores in scored for key in SCORES]
            rows.append([lesson.name, case.target.release.name, int(scored[0]["defects"]), *figures])
    return prior, rows

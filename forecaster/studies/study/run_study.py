"""Fits growth models to many series."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from features.core.errors import DeclinedError, InputError
from forecaster.answers.fit.observations import Observations
from forecaster.growth.curves import model_names
from forecaster.growth.estimators import get_estimator
from forecaster.studies.study.fits import fit_table
from forecaster.studies.study.study_result import MEASURES, Study, ranks_of
from forecaster.studies.study.subjects import Grouping, Subject, gather
from forecaster.timeline.timeline import Timeline


def study(
    sources: Iterable[Timeline | Observations] | Timeline,
    models: str | Iterable[str] | None = None,
    estimator: str = "likelihood",
    *,
    measure: str = "aic",
    scope: str = "releases",
    by: str = "created",
    first: int | None = None,
    least_defects: int = 20,
    group_by: str | None = None,
    labels: Mapping[str, str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Study:
    """Fit growth models, by default all of them, to the series of some projects and to any others that are given.

    `scope` is releases, projects (their whole histories) or both; `by` is created, resolved or both. `first`
    keeps only so many periods of each series.

    `group_by` is project, scope, date, label, lines, contributors, issues or defects. It defaults to label if there
    are `labels`, which map the names of projects or series to groups, and else to what is `both`.
    """
    names, estimator, measure = model_names(models), get_estimator(estimator).name, measure.lower().replace("-", "_")
    if measure not in MEASURES:
        raise InputError(f"Unknown measure {measure!r}. Use one of: {', '.join(MEASURES)}.")
    group_by = group_by or ("label" if labels else "date" if by == "both" else "scope" if scope == "both" else None)
    grouping = Grouping(group_by, labels or {}) if group_by else None
    candidates = gather([sources] if isinstance(sources, Timeline) else sources, scope, by, first)
    if grouping:
        grouping.check(candidates)
    reasons = [_reason_to_skip(subject.data, least_defects) for subject in candidates]
    subjects = [subject for subject, reason in zip(candidates, reasons, strict=True) if not reason]
    if not subjects:
        why = "".join(f", {count} with {reason}" for reason, count in Counter(reasons).items())
        raise DeclinedError(
            f"There is nothing to study: {len(candidates)} series{why}. Lower --least-defects, or add projects."
        )
    groups = [grouping.group_of(subject) if grouping else None for subject in subjects]
    if grouping and not any(groups):
        raise InputError(
            f"No series can be grouped by {group_by}. Files have only labels and defects; lines and contributors need "
            "a project with a repository."
        )
    fits = fit_table([subject.data.series for subject in subjects], names, estimator, jobs, scheduler)
    table = _described(subjects, groups).merge(fits, on="place")
    table.insert(table.columns.get_loc("status") + 1, "rank", ranks_of(table, measure))
    notes = list(dict.fromkeys(_notes(candidates)))
    if grouping and None in groups:
        notes.append(f"{groups.count(None)} series have no group by {group_by}, and count only in the overall ranking.")
    skipped = [
        {"series": subject.data.name, "by": subject.data.by, "reason": reason}
        for subject, reason in zip(candidates, reasons, strict=True)
        if reason
    ]
    order = grouping.in_order(filter(None, groups)) if grouping else []
    return Study(table, estimator, measure, group_by, order, skipped, notes)


def _reason_to_skip(data: Observations, least_defects: int) -> str | None:
    if data.series.periods < 2:
        return "fewer than two observed periods"
    if data.series.defects < least_defects:
        return f"fewer than {least_defects} defects"
    return None if data.series.defects else "no defects"


def _notes(subjects: Sequence[Subject]) -> Iterable[str]:
    for subject in subjects:
        yield from (f"{(subject.project or subject.data).name}: {note}" for note in subject.data.notes)


def _described(subjects: Sequence[Subject], groups: Sequence[str | None]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "place": place,
            "series": subject.data.name,
            "project": subject.project and subject.project.name,
            "release": subject.data.release,
            "by": subject.data.by,
            "group": group,
            "periods": subject.data.series.periods,
            "defects": subject.data.series.defects,
        }
        for place, (subject, group) in enumerate(zip(subjects, groups, strict=True))
    )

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
    """Fit growth curves to many series, rank the curves, and test their differences.

    Parameters
    ----------
    sources : Project, or iterable of Project or Observations
        The projects whose series are fitted, and any other series.
    models : str or iterable of str, optional
        Curves by name or alias, or `all`; by default the usual 14.
    estimator : {"likelihood", "least-squares"}
        How each curve is fitted.
    measure : str
        Rank by `aic`, `bic`, `r2`, `rse`, `mse`, `rmspe`, `correlation`, `ts`, `pre` or `held-out-deviance`.
    scope : {"releases", "projects", "both"}
        Fit each release, or each project's whole history.
    by : {"created", "resolved", "both"}
        The date by which a report is counted.
    first : int, optional
        Keep only so many periods of each series.
    least_defects : int
        Leave out the series that have fewer.
    group_by : str, optional
        `project`, `scope`, `date`, `label`, `lines`, `contributors`, `issues` or `defects`. By default `label` if
        there are `labels`, and else what is `both`.
    labels : mapping of str to str, optional
        The group of each project or series, by its name.
    jobs : int, optional
        Worker processes; by default one per core.
    scheduler : str, optional
        The address of a Dask scheduler to run on.

    Returns
    -------
    Study

    Examples
    --------
    >>> halving = [Observations.of_counts([1, 2, 3, 4], [8 * n, 4 * n, 2 * n, n], f"s{n}") for n in (10, 20)]
    >>> study(halving, "delayed-s,exponential", jobs=1).ranking["wins"].to_dict()
    {'exponential': 2, 'delayed-s': 0}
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

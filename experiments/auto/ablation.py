"""What each predictor family, the pooling and the next release's date add to `auto`, each project left out in turn."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_lowercase

import numpy as np
import pandas as pd

from experiments.auto import corpus
from experiments.auto.corpus import Case
from experiments.auto.learn import GIT_SIGNALS, START, calibrate, learn_shape
from experiments.auto.learn_level import learn_level, samples_of
from experiments.auto.scoring import score_all, show, summary
from features.core.predictor import FAMILIES
from features.families.catalogue import EXTRACTORS
from forecaster import Project
from forecaster.methods.auto.auto_method import AutoMethod
from forecaster.methods.auto.level import INFLOWS
from forecaster.methods.auto.prior import Prior
from forecaster.timeline.history import History, Target

#: Predictors that stand for what `auto` does not read. `_best_leftovers` looks at all the others.
EXTRA = {
    "product": ("LOC", "Complexity", "Functions"),
    "other development": ("Commits", "Authors", "SourceChurn", "OpenBugs"),
    "usage": ("NonDefectReports", "VersionsInUse", "ComponentsReported"),
    "configuration": ("DistinctPlatforms", "PlatformFiles", "DependencyFiles"),
}
_LEAST_PAIRS = 60
_RESAMPLES = 2000


@dataclass(frozen=True, eq=False)
class EditedCase(Case):
    """A case in which the method sees another table of predictors: a row per release."""

    table: pd.DataFrame

    @cached_property
    def history(self) -> History:
        return replace(self.project.history(self.release.date), predictors=lambda extractors: self.table)

    def target(self, planned: bool = False, after: int = 0) -> Target:
        return replace(super().target(planned, after), predictors=self.table.loc[self.release.name].dropna().to_dict())


def edited(cases: Sequence[Case], tables: Mapping[Project, pd.DataFrame], names: Sequence[str]) -> list[Case]:
    """The cases with these predictors beside the inflows."""
    kept = {project: table.reindex(columns=[*INFLOWS, "MainLineDays", *names]) for project, table in tables.items()}
    return [EditedCase(case.project, case.release, case.position, case.actual, kept[case.project]) for case in cases]


def relearned(cases: Sequence[Case], shapes: Mapping[str, Prior], signals: Sequence[str]) -> dict[str, Prior]:
    """For each group, its held-out curve with the level and the centre learned again from the other groups."""
    priors = {}
    for group, shape in shapes.items():
        others = [case for case in cases if case.group != group]
        start = replace(shape, signal_weights=dict.fromkeys(signals, 0.0))
        priors[group] = calibrate(others, learn_level(samples_of(others, start), start), intervals=False)
    return priors


def scored(
    cases: Sequence[Case],
    priors: Mapping[str, Prior],
    planned: bool = False,
    recall: Callable[[History], History] = lambda history: history,
) -> pd.DataFrame:
    """A row of scores per release. `recall` is what is kept of its project's history."""
    return score_all(
        (case for case in cases if case.scored),
        lambda case: AutoMethod(priors[case.group]).train(recall(case.history)).predict(case.target(planned)),
    )


def _without_reports(history: History) -> History:
    """The dates of the earlier releases, but nothing of what they drew."""
    coverage = replace(history.defects.coverage, end=history.releases[0].date, start=history.releases[0].date)
    return replace(history, defects=replace(history.defects, coverage=coverage))


def _with_code_names(project: Project) -> Project:
    """A project whose names do not tell its lines apart."""
    names = {
        release.name: ascii_lowercase[n // 26] + ascii_lowercase[n % 26] for n, release in enumerate(project.releases)
    }
    defects = replace(project.defects, created={new: project.defects.days(old) for old, new in names.items()})
    measurer = project.measurer.with_source("defects", defects).with_source("repository", None)
    releases = tuple(replace(release, name=names[release.name]) for release in project.releases)
    return replace(project, releases=releases, defects=defects, measurer=measurer)


def _against(rows: pd.DataFrame, base: pd.DataFrame) -> dict[str, float]:
    """The change in mean U, with its standard error over resampled projects."""
    change = (rows["u"] - base["u"]).groupby(rows["group"]).agg(["sum", "count"]).query("count > 0").to_numpy()
    totals = change[np.random.default_rng(0).integers(len(change), size=(_RESAMPLES, len(change)))].sum(axis=1)
    return {"change": change[:, 0].sum() / change[:, 1].sum(), "se": (totals[:, 0] / totals[:, 1]).std()}


def _best_leftovers(cases: Sequence[Case], tables: Mapping[Project, pd.DataFrame], rows: pd.DataFrame) -> None:
    """Print, by family, the predictor whose change from the last three releases best tracks the remaining error."""
    logs = {project: np.log1p(table.clip(lower=0)) for project, table in tables.items()}
    changes = {project: table - table.shift().rolling(3, min_periods=1).mean() for project, table in logs.items()}
    table = pd.DataFrame([changes[case.project].loc[case.release.name] for case in cases if case.scored])
    table = table.reset_index(drop=True).loc[:, lambda t: (t.abs() > 1e-9).sum() >= _LEAST_PAIRS]
    correlations = table.corrwith(-rows["log_error"])
    print("\nStrongest correlation with the error that is left with reports and Git")
    for family in FAMILIES:
        names = {
            p.name for extractor in EXTRACTORS.values() if extractor.family == family for p in extractor.predictors()
        }
        if len(own := correlations[correlations.index.isin(names)]):
            best = own.abs().idxmax()
            print(f"{family}: {best} {own[best]:+.2f} on {table[best].count()} releases, the best of {len(own)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    corpus.add_arguments(parser)
    parser.add_argument("--quick", action="store_true", help="leave out the families that `auto` does not read")
    args = parser.parse_args()
    projects = corpus.load_projects(args.data, args.repos)
    extractors = AutoMethod.extractors if args.quick else tuple(EXTRACTORS)
    tables = {project: project.history(project.defects.coverage.end).predictors(extractors) for project in projects}
    everything = corpus.cases_of(projects)
    groups = dict.fromkeys(case.group for case in everything)
    shapes = {group: learn_shape([case for case in everything if case.group != group]) for group in groups}

    cases = edited(everything, tables, ())
    priors = relearned(cases, shapes, ())
    results = {"reports alone": scored(cases, priors), "+ the next release's date": scored(cases, priors, planned=True)}
    additions = {"Git": GIT_SIGNALS} | ({} if args.quick else EXTRA)
    for name, signals in additions.items():
        richer = edited(everything, tables, signals)
        results[f"+ {name}"] = scored(richer, relearned(richer, shapes, signals))
    flat = edited(everything, {p: table.assign(**dict.fromkeys(INFLOWS, 1.0)) for p, table in tables.items()}, ())
    results["- inflow predictors"] = scored(flat, relearned(flat, shapes, ()))
    unpooled = replace(START, field_weights=np.array([0, 0.5, 0.5]), project_variance=1.0, signal_weights={})
    results["- pooling"] = scored(cases, dict.fromkeys(groups, unpooled))
    results["- earlier releases' counts"] = scored(cases, priors, recall=_without_reports)
    results["- parallel lines"] = scored(corpus.cases_of([_with_code_names(project) for project in projects]), priors)

    base = results["reports alone"]
    show("Release day", {name: summary(rows) | _against(rows, base) for name, rows in results.items()})
    _best_leftovers(everything, tables, results["+ Git"])


if __name__ == "__main__":
    main()

"""The one entry object."""

import warnings
from collections.abc import Collection, Iterable
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from features.core.errors import DataWarning, InputError
from features.core.files import PathLike
from features.core.periods import as_date
from features.core.predictor import FAMILIES
from features.core.tables import Release
from features.core.versions import ReleaseIndex
from forecaster.answers.backtest.backtesting import Backtest, run_backtest
from forecaster.answers.forecast.forecast import Forecast
from forecaster.answers.forecast.making import forecast_by_method, with_warnings
from forecaster.answers.forecast.request import Request
from forecaster.answers.predictors.extraction import Extraction, extract
from forecaster.loading.dataset import save_dataset
from forecaster.loading.frames import Frame, load_with_frames
from forecaster.loading.opening import open_example, open_timeline
from forecaster.methods.registry import make_method
from forecaster.timeline.timeline import Timeline

if TYPE_CHECKING:
    from forecaster.answers.fit.analysis import Analysis
    from forecaster.store.model import StoredModel

Day = date | str


class Project(Timeline):
    """A project's releases, reports and predictors, and what can be asked of them."""

    @classmethod
    def load(
        cls,
        reports: PathLike | Frame | Iterable[PathLike | Frame] | None = None,
        releases: PathLike | Frame | None = None,
        repo: PathLike | None = None,
        until: Day | None = None,
        **settings: Any,
    ) -> Self:
        """Read a project from its sources. `until` says that the reports are complete before that day.

        Other keyword arguments are the keys of `forecaster.toml`, such as `mail`, `gaps` or `bug_types`.
        """
        given = {"reports": reports, "releases": releases, "repo": repo, "until": until, **settings}
        return cls._of(load_with_frames(given))

    @classmethod
    def open(cls, path: PathLike, **settings: Any) -> Self:
        """Open a project file, a saved data set, or a folder with `reports.csv` and `releases.csv`."""
        return cls._of(open_timeline(Path(path), settings))

    @classmethod
    def example(cls, name: str = "bugzilla", **settings: Any) -> Self:
        """Open a built-in example: bugzilla, zookeeper, activemq or jquery."""
        return cls._of(open_example(name, settings))

    @classmethod
    def _of(cls, timeline: Timeline) -> Self:
        for warning in timeline.warnings:
            warnings.warn(warning, DataWarning, stacklevel=3)
        return cls(**{entry.name: getattr(timeline, entry.name) for entry in fields(timeline) if entry.init})

    def with_release(self, name: str, date: Day | None = None, rev: str | None = None) -> Self:
        """A copy with a release added, or with its date or revision changed.

        A release not yet made needs its planned `date`, and is measured at `rev`, by default `HEAD`.
        """
        has_repository = self.measurer.sources.get("repository") is not None
        if rev and not has_repository:
            raise InputError(f"The revision {rev!r} needs a repository to be measured in: give --repo.")
        listed = ReleaseIndex(self.releases, self.version_rule).find(name) if date else self.release(name)
        day = as_date(date, "The release date") if date else self.release(name).date
        if listed:
            release, defects = Release(listed.name, day, rev or listed.tag), self.defects
        else:
            release = Release(name.strip(), day, rev or ("HEAD" if has_repository else None))
            days = self.defects.days(self.version_rule.line_of(name) or release.name)
            defects = replace(self.defects, created={**self.defects.created, release.name: days})
        others = (other for other in self.releases if other is not listed)
        releases = tuple(sorted([*others, release], key=lambda each: each.date))
        return replace(self, releases=releases, defects=defects, measurer=self.measurer.with_source("defects", defects))

    def forecast(
        self,
        release: str,
        method: str | None = None,
        horizon: int = 24,
        level: float = 0.8,
        as_of: Day | None = None,
        next_release: Day | None = None,
        *,
        model: str | None = None,
        predictors: str | None = None,
        date: Day | None = None,
        rev: str | None = None,
        stored: "PathLike | StoredModel | None" = None,
        assume_later_releases: bool = False,
        seed: int = 0,
    ) -> Forecast:
        """Forecast a release from what was known before `as_of`, which defaults to its release date.

        `method` defaults to `auto`; `model` and `predictors` are settings of the paper's methods. `next_release` is
        the planned date of the following release. `date` and `rev` describe a release not yet made. A `stored` model
        takes the place of the method and of the project's history.
        """
        project = self.with_release(release, date, rev) if date or rev else self
        options = {"horizon": horizon, "level": level, "assume_later_releases": assume_later_releases, "seed": seed}
        request = Request.resolve(project, release, as_of, next_release, **options)
        if stored is None:
            project.require_reports()
            return with_warnings(forecast_by_method(project, make_method(method or "auto", model, predictors), request))
        from forecaster.store.stored_forecast import forecast_by_stored

        if method or model or predictors:
            raise InputError("A stored model has its own method: drop --method, --model and --predictors.")
        return with_warnings(forecast_by_stored(project, stored, request))

    def backtest(
        self,
        method: str = "auto",
        horizon: int = 24,
        level: float = 0.8,
        *,
        model: str | None = None,
        predictors: str | None = None,
        seed: int = 0,
    ) -> Backtest:
        """Forecast every past release on its release day, and score it."""
        self.require_reports()
        return run_backtest(self, make_method(method, model, predictors), horizon, level, seed)

    def fit(
        self,
        release: str | None = None,
        models: str | Iterable[str] | None = None,
        estimator: str = "likelihood",
        *,
        by: str = "created",
        as_of: Day | None = None,
        **options: Any,
    ) -> "Analysis":
        """Fit growth models to a release's own reports, or to the whole history. `options` are those of `analyse`."""
        from forecaster.answers.fit.analysis import analyse
        from forecaster.answers.fit.observations import Observations

        return analyse(Observations.of_project(self, release, by=by, as_of=as_of), models, estimator, **options)

    def train(
        self, method: str = "auto", as_of: Day | None = None, *, model: str | None = None, predictors: str | None = None
    ) -> "StoredModel":
        """Learn a model to keep, from what was known before `as_of`, which defaults to the end of the reports."""
        from forecaster.store.training import train_for_storing

        self.require_reports()
        day = as_date(as_of, "The as-of date") if as_of else self.defects.coverage.end
        return train_for_storing(self, make_method(method, model, predictors), day)

    def predictors(self, families: Collection[str] = FAMILIES) -> Extraction:
        """The predictors of every release, each as measured on its release day."""
        return extract(self, [families] if isinstance(families, str) else families)

    def save(self, path: PathLike, credit: str | None = None) -> Path:
        """Write a portable data set into a folder, or to a `.json` file, and return the file's path."""
        return save_dataset(self, Path(path), credit)

"""The work of a grid: every setting's release-day forecast of one release, on data that can travel to a worker."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache

from features.core.errors import DeclinedError
from features.core.periods import Floats
from features.core.tables import Release
from features.families.measurer import Measurer, window_of
from forecaster.core.settings import Settings
from forecaster.methods.auto.prior import prior_from
from forecaster.methods.base import FailedError
from forecaster.methods.previous import hindsight
from forecaster.studies.grid.plan import HINDSIGHT, Setting
from forecaster.timeline.history import Target
from forecaster.timeline.timeline import Timeline

OK, DECLINED, FAILED = "ok", "declined", "failed"


@dataclass(frozen=True)
class Cell:
    """One setting's forecast of one release, or the cause of its having none."""

    status: str
    expected: Floats | None = None
    cause: str | None = None


@dataclass(frozen=True)
class Task:
    """One release under all the settings, which share its earlier releases' fits."""

    timeline: Timeline
    release: Release
    settings: tuple[Setting, ...]
    horizon: int


def forecast_release(task: Task) -> list[Cell]:
    """A cell for each setting. Whatever goes wrong in one is recorded there."""
    timeline, release = replace(task.timeline), task.release  # with a memo of its own, which is freed afterwards
    history = timeline.history(release.date)
    table = cache(history.predictors)
    history = replace(history, predictors=lambda extractors: table(tuple(extractors)))

    @cache
    def target(extractors: tuple[str, ...]) -> Target:
        return timeline.target(release, horizon=task.horizon, extractors=extractors)

    def forecast(setting: Setting) -> Floats:
        if setting == HINDSIGHT:
            return hindsight(timeline.actual(release, task.horizon), timeline.calendar.days)
        method = setting.make()
        return method.train(history).predict(target(method.extractors)).expected

    cells = []
    for setting in task.settings:
        try:
            cells.append(Cell(OK, forecast(setting)))
        except DeclinedError as error:
            cells.append(Cell(FAILED if isinstance(error, FailedError) else DECLINED, cause=str(error)))
        except Exception as error:
            cells.append(Cell(FAILED, cause=f"{type(error).__name__}: {error}"))
    return cells


def extractors_for(settings: Sequence[Setting]) -> list[str]:
    """The extractors that any of the settings may use."""
    return sorted({name for setting in settings if setting != HINDSIGHT for name in setting.make().extractors})


def detached(timeline: Timeline, extractors: Collection[str]) -> tuple[Timeline, str]:
    """A copy that holds the release-day predictors in place of the sources, and a hash of its data.

    It has counts, days and metric values only: no path, and no text of any report.
    """
    windows = [window_of(release, timeline.releases) for release in timeline.releases]
    values = {
        (extractor, window): row
        for extractor in extractors
        for window, row in zip(windows, timeline.measurer.measure([extractor], windows), strict=True)
    }
    periods = Settings(period=timeline.settings.period, align=timeline.settings.align)
    defects, prior = timeline.defects, prior_from(timeline.prior).to_dict()
    copy = Timeline(timeline.name, timeline.releases, defects, Measurer({}, values), periods, prior=prior)
    contents = (
        timeline.releases,
        timeline.calendar,
        defects.coverage,
        defects.end_is_declared,
        [defects.days(release.name).astype(int).tolist() for release in timeline.releases],
        defects.all_created.astype(int).tolist(),
        [sorted(row.items()) for row in values.values() if row],
    )
    return copy, hashlib.sha256(ascii(contents).encode()).hexdigest()[:16]

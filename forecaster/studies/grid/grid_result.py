"""What a grid found: its cells as a long table, and the comparisons drawn from them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from features.core.periods import Floats
from forecaster.core.result import Result, plain
from forecaster.scoring import scores
from forecaster.studies.grid.grid_cells import DECLINED, FAILED, Cell
from forecaster.studies.grid.plan import AUTO, HINDSIGHT, PREVIOUS, Grid, Setting
from forecaster.studies.grid.ranking import LEAST_PROJECTS, LEVEL, RESAMPLES, Mask, Standing, rank_settings


@dataclass(frozen=True)
class GridProject:
    """A project that the grid ran on."""

    name: str
    data_hash: str
    unit: str
    unscored: tuple[str, ...]  # releases with too few whole periods of reports
    proxy: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class GridRelease:
    """A release with what happened, and a cell for each setting."""

    project: str
    name: str
    date: date
    actual: Floats
    cells: tuple[Cell, ...]
    choice: int | None  # the setting that led on the earlier releases, as known on its date


def u_of(cells: Sequence[Cell], actual: Floats, min_defects: int) -> list[float]:
    """Each cell's U; NaN for one without a forecast, and for all if there were too few defects."""
    enough = np.nansum(actual) >= min_defects
    return [scores.theil_u(cell.expected, actual) if enough and cell.expected is not None else np.nan for cell in cells]


@dataclass(frozen=True, eq=False, repr=False)
class GridResult(Result):
    """The outcome of `run_grid`.

    Attributes
    ----------
    grid : Grid
        What was run, with the keys of a grid file.
    settings : tuple of Setting
        Each with its `model` (the curve), `method` and `predictors`. The last are `auto`, `previous` and `hindsight`.
    projects : tuple of GridProject
        Each with its `name`, `data_hash` and `notes`.
    releases : tuple of GridRelease
        Each with its `actual` counts, and a cell for each setting.
    versions : dict
        Of the packages that ran it.
    resumed : int
        How many releases an earlier, stopped run had finished.
    """

    grid: Grid
    settings: tuple[Setting, ...]
    projects: tuple[GridProject, ...]
    releases: tuple[GridRelease, ...]
    versions: Mapping[str, str]
    resumed: int

    def __repr__(self) -> str:
        return f"<GridResult: {len(self.settings)} settings on {len(self.releases)} releases>"

    @cached_property
    def u(self) -> Floats:
        """Theil's U, with a row per setting and a column per release."""
        return np.array([u_of(release.cells, release.actual, self.grid.min_defects) for release in self.releases]).T

    @cached_property
    def _log_errors(self) -> Floats:
        return np.array(
            [
                [np.nan if cell.expected is None else scores.log_error(cell.expected, one.actual) for cell in one.cells]
                for one in self.releases
            ]
        ).T

    @cached_property
    def _ranking(self) -> tuple[list[Standing | None], Mask]:
        contenders = np.where([[setting != HINDSIGHT] for setting in self.settings], self.u, np.nan)
        return rank_settings(contenders, [release.project for release in self.releases], self.grid.seed)

    @property
    def common(self) -> Mask:
        """Which releases every ranked setting forecast."""
        return self._ranking[1]

    @cached_property
    def order(self) -> list[int]:
        """The settings' positions: the ranked ones, best first, then the others by their own mean U."""

        def key(at: int) -> tuple[float, float]:
            row = self.rows[at]
            return row["rank"] or np.inf, 0 if row["rank"] else np.nan_to_num(row["mean_u"], nan=np.inf)

        return sorted(range(len(self.settings)), key=key)

    @property
    def best(self) -> int | None:
        """The position of the best ranked setting, apart from `auto` and the baselines."""
        return next((at for at in self.order if self.rows[at]["rank"] and not self.settings[at].is_reference), None)

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """Each setting's scores on all the releases that it forecast, and its standing on the common ones."""
        rows = []
        for at, (setting, standing) in enumerate(zip(self.settings, self._ranking[0], strict=True)):
            statuses = [release.cells[at].status for release in self.releases]
            on_common = self.u[at, self.common]
            placed = asdict(standing) if standing else dict.fromkeys(field.name for field in fields(Standing))
            rows.append(
                {
                    **setting.to_dict(),
                    "reference": setting.is_reference,
                    **scores.summarise(self.u[at], self._log_errors[at]),
                    **{status: statuses.count(status) for status in (DECLINED, FAILED)},
                    "common_mean_u": float(on_common.mean()) if len(on_common) else np.nan,
                    **{key: value for key, value in placed.items() if key != "mean_u"},
                }
            )
        return rows

    def row(self, setting: Setting) -> dict[str, Any]:
        """Look up one setting's scores.

        Parameters
        ----------
        setting : Setting
            One of `settings`.

        Returns
        -------
        dict
            Its row of `summary`.
        """
        return self.rows[self.settings.index(setting)]

    def summary(self) -> pd.DataFrame:
        """Compare the settings.

        Returns
        -------
        pandas.DataFrame
            A row per setting, best first. `releases` counts its forecasts, and `mean_u` is over those that have a U.
            `rank` goes by `common_mean_u`. `low`, `high`, `best_rank`, `worst_rank` and `chance_best` come from 2,000
            bootstrap samples of the common releases (at least three), or of whole projects where there are five.
        """
        return pd.DataFrame([self.rows[at] for at in self.order])

    def selection(self) -> dict[str, dict[str, float]]:
        """The scores of choosing the leader among earlier releases, beside the final winner, `auto` and `previous`.

        Returns
        -------
        dict
            The four summaries, on the same releases. It is empty if no release had earlier ones to choose by.
        """
        if self.best is None:
            return {}
        others = {"winner": self.best, "auto": self.settings.index(AUTO), "previous": self.settings.index(PREVIOUS)}
        columns = [
            column
            for column, release in enumerate(self.releases)
            if release.choice is not None and np.isfinite(self.u[[release.choice, *others.values()], column]).all()
        ]
        picks: dict[str, Any] = {"chosen": [self.releases[column].choice for column in columns], **others}
        return {
            name: scores.summarise(self.u[rows, columns], self._log_errors[rows, columns])
            for name, rows in (picks.items() if columns else ())
        }

    @property
    def resampled(self) -> str:
        """What the bootstrap draws: projects or releases."""
        projects = {release.project for release, common in zip(self.releases, self.common, strict=True) if common}
        return "projects" if len(projects) >= LEAST_PROJECTS else "releases"

    def _cells(self) -> list[dict[str, Any]]:
        return [
            {
                "project": release.project,
                "release": release.name,
                "as_of": release.date,
                **setting.to_dict(),
                "status": cell.status,
                "u": self.u[at, column],
                "log_error": self._log_errors[at, column],
                "expected": cell.expected[seen].sum() if cell.expected is not None else np.nan,
                "actual": int(release.actual[seen].sum()),
                "periods": int(seen.sum()),
                "common": bool(self.common[column]),
                "chosen": at == release.choice,
                "cause": cell.cause,
            }
            for column, release in enumerate(self.releases)
            for seen in [np.isfinite(release.actual)]
            for at, (setting, cell) in enumerate(zip(self.settings, release.cells, strict=True))
        ]

    def to_frame(self) -> pd.DataFrame:
        """The long table, which `--format csv` prints.

        Returns
        -------
        pandas.DataFrame
            A row per release and setting: `project`, `release` and `as_of`; `model`, `method` and `predictors`, empty
            where they do not apply; `status` (`ok`, `declined` or `failed`) with its `cause`; `u`, `log_error`,
            `expected` and `actual` over the observed `periods`; whether the release is `common`, and whether the
            setting was `chosen` for it in advance. `horizon`, `period`, `min_defects`, `seed`, `versions` and
            `data_hash` (of release dates, report days and predictors) are what it takes to repeat the run.
        """
        frame = pd.DataFrame(self._cells())
        frame = frame.assign(
            horizon=self.grid.horizon,
            period=frame["project"].map({project.name: project.unit for project in self.projects}),
            min_defects=self.grid.min_defects,
            seed=self.grid.seed,
            data_hash=frame["project"].map({project.name: project.data_hash for project in self.projects}),
            versions=" ".join(f"{name}={number}" for name, number in self.versions.items()),
        )
        if proxies := {project.name: "fix commits" for project in self.projects if project.proxy}:
            return frame.assign(proxy=frame["project"].map(proxies))
        return frame

    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints.

        Returns
        -------
        dict
            The rows of `summary` as `results`, those of the long table as `cells`, `ranking` and `selection`.
        """
        return plain(
            {
                "results": [self.rows[at] for at in self.order],
                "ranking": {
                    "common_releases": int(self.common.sum()),
                    "level": LEVEL,
                    "resamples": RESAMPLES,
                    "resampled": self.resampled,
                },
                "selection": self.selection(),
                "projects": [asdict(project) for project in self.projects],
                "horizon": self.grid.horizon,
                "min_defects": self.grid.min_defects,
                "seed": self.grid.seed,
                "versions": self.versions,
                "cells": self._cells(),
            }
        )

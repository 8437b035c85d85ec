"""`forecaster study`: growth models compared over many series."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from features.core.errors import InputError
from forecaster.cli.growth_options import EstimatorOption, FirstOption, ModelsOption, SheetOption, read_file
from forecaster.cli.options import Format, FormatOption, JobsOption, PlotOption, ReportOption, SchedulerOption
from forecaster.cli.output import emit
from forecaster.cli.project_options import ProjectSource, parse_pairs, with_project


@with_project
def command(
    source: ProjectSource,
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Files of counts as for `fit`, and project folders or files."),
    ] = None,
    sheet: SheetOption = None,
    model: ModelsOption = None,
    estimator: EstimatorOption = "likelihood",
    measure: Annotated[
        str,
        typer.Option(
            "--measure",
            metavar="NAME",
            help="Rank by aic, bic, r2, rse, mse, rmspe, correlation, ts, pre or held-out-deviance.",
        ),
    ] = "aic",
    scope: Annotated[
        str, typer.Option("--scope", metavar="WHAT", help="releases, projects (whole histories) or both.")
    ] = "releases",
    by: Annotated[
        str, typer.Option("--by", metavar="DATE", help="Count by created or resolved date, or both.")
    ] = "created",
    first: FirstOption = None,
    least_defects: Annotated[
        int, typer.Option("--least-defects", metavar="N", min=0, help="Leave out series with fewer.")
    ] = 20,
    group_by: Annotated[
        str | None,
        typer.Option(
            "--group-by", metavar="KEY", help="project, scope, date, label, lines, contributors, issues or defects."
        ),
    ] = None,
    group: Annotated[
        list[str] | None,
        typer.Option("--group", metavar="NAME=LABEL", help="Put a project or series in a group. Repeatable."),
    ] = None,
    groups: Annotated[
        Path | None, typer.Option("--groups", metavar="FILE", help="A table of such names and groups.")
    ] = None,
    jobs: JobsOption = None,
    scheduler: SchedulerOption = None,
    format: FormatOption = Format.table,
    report: ReportOption = None,
    plot: PlotOption = None,
) -> None:
    """Compare growth models over many releases, projects or files."""
    from forecaster.answers.fit.series_file import FILE_SETTINGS
    from forecaster.studies.study.run_study import study
    from forecaster.studies.study.subjects import read_labels

    projects = [path for path in paths or () if path.is_dir() or path.suffix.lower() == ".toml"]
    files = [path for path in paths or () if path not in projects]
    source = replace(source, projects=(*source.projects, *map(str, projects)))
    only_files = bool(files) and not source.names_a_project
    if only_files and ((scope, by) != ("releases", "created") or source.settings.keys() - FILE_SETTINGS):
        raise InputError("--scope, --by and the filters apply to projects, not to files of counts. Drop them.")
    result = study(
        [*([] if only_files else source.load_all()), *(read_file(path, source, sheet) for path in files)],
        model,
        estimator,
        measure=measure,
        scope=scope,
        by=by,
        first=first,
        least_defects=least_defects,
        group_by=group_by,
        labels=(read_labels(groups) if groups else {}) | parse_pairs(group or []),
        jobs=jobs,
        scheduler=scheduler,
    )
    emit(result, format, report=report, plot=plot)

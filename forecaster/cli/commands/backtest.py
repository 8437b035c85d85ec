"""`forecaster backtest`."""

from forecaster.cli import options
from forecaster.cli.output import emit
from forecaster.cli.project_options import ProjectSource, with_project


@with_project
def command(
    source: ProjectSource,
    method: options.MethodOption = None,
    model: options.ModelOption = None,
    predictors: options.PredictorsOption = None,
    horizon: options.HorizonOption = 24,
    level: options.LevelOption = 0.8,
    seed: options.SeedOption = 0,
    format: options.FormatOption = options.Format.table,
    report: options.ReportOption = None,
    plot: options.PlotOption = None,
) -> None:
    """Forecast every past release from its own history, and score it."""
    result = source.load().backtest(method or "auto", horizon, level, model=model, predictors=predictors, seed=seed)
    emit(result, format, report=report, plot=plot)

"""Which layout shows which result. Each is imported on first use."""

from importlib import import_module

from forecaster.views.render.document import Document

#: By the name of a result's class: the module under `views` whose `document(result)` lays it out.
LAYOUTS = {
    "Analysis": "answers.fit_layout",
    "Backtest": "answers.backtest_layout",
    "Comparison": "answers.compare_layout",
    "Decision": "answers.decision_layout",
    "Definitions": "data.definitions_layout",
    "Extraction": "data.extraction_layout",
    "Forecast": "answers.forecast_layout",
    "GridResult": "studies.grid_layout",
    "Hotspots": "answers.hotspots_layout",
    "Inspection": "data.inspection_layout",
    "LearnedPrior": "studies.prior_layout",
    "Listing": "data.listing_layout",
    "ReportList": "data.report_list_layout",
    "Setup": "data.setup_layout",
    "StoredModel": "data.card_layout",
    "Study": "studies.study_layout",
    "Workload": "answers.workload_layout",
}


def document_of(result: object) -> Document:
    """The layout of any result."""
    layout = next(LAYOUTS[kind.__name__] for kind in type(result).__mro__ if kind.__name__ in LAYOUTS)
    return import_module(f"forecaster.views.{layout}").document(result)

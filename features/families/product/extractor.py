"""Measuring the product family for each release, and saying which files had to be skipped."""

from collections.abc import Iterator, Mapping, Sequence

from features.core.cache import code_version
from features.core.predictor import Measurements, Window
from features.families.product.definitions import PREDICTORS
from features.families.product.summary import summarise
from features.sources.repository.git import Repository
from features.sources.repository.measuring.jobs import BINARY, SKIPPED
from features.sources.repository.measuring.snapshots import MISSING, MeasuredFile, measure_trees
from features.sources.repository.window_results import MOST_MISSING, NO_FILES, REFETCH, Outcome, measure_windows

_CODE = ("families/product", "sources/repository")


def measure(repository: Repository, windows: Sequence[Window]) -> Measurements:
    """The product predictors of the tree at each window's revision."""
    return measure_windows(repository, windows, PREDICTORS, code_version(*_CODE), _compute)


def _compute(repository: Repository, windows: Mapping[str, Window]) -> Iterator[tuple[str, Outcome]]:
    for key, files in measure_trees(repository, {key: window.rev for key, window in windows.items() if window.rev}):
        yield key, _outcome(files)


def _outcome(files: list[MeasuredFile]) -> Outcome:
    outcome = Outcome()
    for entry, _, record in files:
        if record.kind == SKIPPED:
            outcome.skipped.setdefault(record.detail, []).append(entry.path)
            if record.detail == MISSING:
                outcome.missing.append(entry.oid)
    if not files:
        outcome.caveats.append(NO_FILES)
    elif len(outcome.missing) > MOST_MISSING * sum(file.record.kind != BINARY for file in files):
        outcome.caveats.append("Too many files are absent to measure the code of {releases}. " + REFETCH)
    else:
        outcome.values = summarise(files)
        if not outcome.values["Files"]:
            outcome.caveats.append(
                "No production code in a language that lizard reads was found in {releases}, so the measures of code "
                "are missing. If it was taken for test, vendored or generated code, name it in `paths.production`."
            )
    return outcome

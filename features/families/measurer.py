"""Runs the extractors on a project's sources, each at most once for a development period."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from features.core.errors import InputError
from features.core.predictor import Predictor, Window
from features.core.tables import Release
from features.families.catalogue import EXTRACTORS

Values = dict[str, float]

#: These measure the tree at a revision, whatever the dates of the period.
_OF_THE_TREE = ("product", "configuration.tree")


def window_of(release: Release, releases: Sequence[Release], as_of: date | None = None) -> Window:
    """A release's development period, cut short by an earlier `as_of`. `releases` are oldest first."""
    end = min(as_of or release.date, release.date)
    previous = next((other for other in reversed(releases) if other.date < end), None)
    if previous is None:
        return Window(release.name, None, end, release.tag)
    return Window(release.name, previous.date, end, release.tag, previous.tag)


class Measurer:
    """Predictor values, computed on first use. A source that is None gives missing values.

    `saved` holds the values of a data set, by extractor and window, which stand in for the sources that it lacks.
    """

    def __init__(
        self,
        sources: Mapping[str, object],
        saved: Mapping[tuple[str, Window], Values] | None = None,
        predictors: Mapping[str, Sequence[Predictor]] | None = None,
    ) -> None:
        self.sources = dict(sources)
        self._values = dict(saved or {})
        self._predictors = {
            name: {predictor.name: predictor for predictor in listed} for name, listed in (predictors or {}).items()
        }
        #: What the extractors had to say, such as the files that they skipped.
        self.notes: list[str] = []

    def with_source(self, name: str, source: object) -> "Measurer":
        """A copy in which one source is replaced, and what was measured from it is forgotten."""
        kept = {key: values for key, values in self._values.items() if EXTRACTORS[key[0]].source != name}
        predictors = {extractor: list(known.values()) for extractor, known in self._predictors.items()}
        return Measurer(self.sources | {name: source}, kept, predictors)

    def predictors(self, extractor: str) -> list[Predictor]:
        """The predictors of an extractor that has run; its fixed ones otherwise."""
        known = self._predictors.get(extractor)
        return list(known.values()) if known else EXTRACTORS[extractor].predictors()

    def measure(self, extractors: Collection[str], windows: Sequence[Window]) -> list[Values]:
        """The known values for each window. `windows` are those of every release so far, oldest first."""
        rows: list[Values] = [{} for _ in windows]
        for name in (name for name in EXTRACTORS if name in extractors):
            self._run(name, windows)
            for row, window in zip(rows, windows, strict=True):
                values = self._lookup(name, window)
                if clash := row.keys() & values.keys():
                    raise InputError(f"Two predictors are named {min(clash)!r}. Rename your own column or series.")
                row.update(values)
        return rows

    def _lookup(self, extractor: str, window: Window) -> Values:
        if (extractor, window) in self._values:
            return self._values[extractor, window]
        if extractor in _OF_THE_TREE:
            for (name, saved), values in self._values.items():
                if (name, saved.release, saved.rev) == (extractor, window.release, window.rev):
                    return values
        return {}

    def _run(self, name: str, windows: Sequence[Window]) -> None:
        extractor = EXTRACTORS[name]
        source = self.sources.get(extractor.source)
        wanted = [window for window in windows if (name, window) not in self._values]
        if source is None or not wanted:
            return
        if extractor.source == "defects":  # it reads the earlier releases' names and dates off their windows
            wanted = list(windows)
        measured = extractor.measure(source, wanted)
        for window, values in zip(wanted, measured.values, strict=True):
            self._values[name, window] = {key: float(value) for key, value in values.items() if math.isfinite(value)}
        self._predictors.setdefault(name, {}).update({predictor.name: predictor for predictor in measured.predictors})
        self.notes += [note for note in measured.notes if note not in self.notes]

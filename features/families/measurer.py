"""Runs the extractors on a project's sources: only those that are read, and each at most once for a period."""

import math
from collections.abc import Collection, Mapping, Sequence
from datetime import date

from features.core.errors import InputError
from features.core.predictor import Predictor, Window
from features.core.tables import Release
from features.families.catalogue import EXTRACTORS, Extractor, cheapest_for

Values = dict[str, float]


class PinnedRelease(Release):
    """A release whose revision the user gave, so that it is measured there whatever the forecast date."""


def window_of(release: Release, releases: Sequence[Release], as_of: date | None = None) -> Window:
    """A release's development period, cut short by an earlier `as_of`. `releases` are oldest first."""
    end = min(as_of or release.date, release.date)
    rewind = (end < release.date or release.tag == "HEAD") and not isinstance(release, PinnedRelease)
    previous = next((other for other in reversed(releases) if other.date < end), None)
    if previous is None:
        return Window(release.name, None, end, release.tag, rewind=rewind)
    return Window(release.name, previous.date, end, release.tag, previous.tag, rewind)


class Measurer:
    """Predictor values, computed on first use. A source that is None gives missing values.

    What a caller `reads` is a collection of names: an extractor's stands for all its predictors, and any other for one
    predictor. `saved` holds the values of a data set, by such a name and window, in place of the sources that it lacks.
    """

    def __init__(
        self,
        sources: Mapping[str, object],
        saved: Mapping[tuple[str, Window], Values] | None = None,
        predictors: Mapping[str, Sequence[Predictor]] | None = None,
    ) -> None:
        self.sources = dict(sources)
        self._values: dict[Window, dict[str, Values]] = {}
        self._trees: dict[tuple[str, str | None], dict[str, Values]] = {}  # by release and revision
        for (name, window), values in (saved or {}).items():
            self._values.setdefault(window, {})[name] = values
            if name in EXTRACTORS and EXTRACTORS[name].of_the_tree and not window.rewind:
                self._trees.setdefault((window.release, window.rev), {})[name] = values
        self._predictors = {
            name: {predictor.name: predictor for predictor in listed} for name, listed in (predictors or {}).items()
        }
        #: What the extractors had to say, such as the files that they skipped.
        self.notes: list[str] = []

    def with_source(self, name: str, source: object) -> "Measurer":
        """A copy in which one source is replaced, and what was measured from it is forgotten."""
        stale = {part.name for e in EXTRACTORS.values() for part in (e, e.short_cut) if part and part.source == name}
        kept = {(key, w): known[key] for w, known in self._values.items() for key in known if key not in stale}
        predictors = {extractor: list(known.values()) for extractor, known in self._predictors.items()}
        return Measurer(self.sources | {name: source}, kept, predictors)

    def predictors(self, extractor: str) -> list[Predictor]:
        """The predictors of an extractor that has run; its fixed ones otherwise."""
        known = self._predictors.get(extractor)
        return list(known.values()) if known else EXTRACTORS[extractor].predictors()

    def measure(self, reads: Collection[str], windows: Sequence[Window]) -> list[Values]:
        """The known values for each window. `windows` are those of every release so far, oldest first."""
        for extractor in self._needed_for(reads):
            self._run(extractor, windows)
        return [self._row(reads, window) for window in windows]

    def measure_last(self, reads: Collection[str], windows: Sequence[Window]) -> Values:
        """As `measure`, for the last window alone."""
        for extractor in self._needed_for(reads):
            if extractor.name not in self._values.get(windows[-1], ()):
                self._run(extractor, windows if extractor.in_one_go else windows[-1:])
        return self._row(reads, windows[-1])

    def _needed_for(self, reads: Collection[str]) -> list[Extractor]:
        return cheapest_for(reads, [name for name, source in self.sources.items() if source is not None])

    def _run(self, extractor: Extractor, windows: Sequence[Window]) -> None:
        wanted = [window for window in windows if extractor.name not in self._values.get(window, ())]
        if not wanted:
            return
        if extractor.source == "defects":  # it reads the earlier releases' names and dates off their windows
            wanted = list(windows)
        measured = extractor.measure(self.sources[extractor.source], wanted)
        for window, values in zip(wanted, measured.values, strict=True):
            finite = {name: float(value) for name, value in values.items() if math.isfinite(value)}
            self._values.setdefault(window, {})[extractor.name] = finite
        self._predictors.setdefault(extractor.name, {}).update({each.name: each for each in measured.predictors})
        self._note(*measured.notes)

    def _row(self, reads: Collection[str], window: Window) -> Values:
        known = self._values.get(window, {})
        at_the_tag = self._trees.get((window.release, window.rev), {})
        if not window.rewind:
            known = at_the_tag | known
        elif self.sources.get("repository") is None and _chosen(reads, at_the_tag):
            self._note(
                f"The saved measures of {window.release}'s files are those of its tag, which came after {window.end}, "
                "so they are left out. Give --repo to measure the files as of that day."
            )
        return _chosen(reads, known)

    def _note(self, *notes: str) -> None:
        self.notes += [note for note in notes if note not in self.notes]


def _chosen(reads: Collection[str], known: Mapping[str, Values]) -> Values:
    """Those of one window's values that are read."""
    row: Values = {}
    for values in (known[name] for name in EXTRACTORS if name in reads and name in known):
        if clash := row.keys() & values.keys():
            raise InputError(f"Two predictors are named {min(clash)!r}. Rename your own column or series.")
        row.update(values)
    return {name: values[name] for values in reversed([*known.values()]) for name in reads if name in values} | row

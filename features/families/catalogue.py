"""The extractors: which module measures which family from which source.

New predictors are a module here, with `PREDICTORS` and `measure(source, windows)`, and one line in `EXTRACTORS`.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from importlib import import_module

from features.core.predictor import Measurements, Predictor, Window


@dataclass(frozen=True)
class Extractor:
    """A module under `features.families` with `PREDICTORS` and `measure(source, windows)`, imported on first use."""

    name: str  # stored in data sets and models, so it never changes; starts with its family
    module: str
    source: str  # repository, defects, tracker, mail or own
    of_the_tree: bool = False  # it measures a revision, whatever the dates of the period
    open_ended: bool = False  # it adds a predictor for each list, column or series that it meets
    in_one_go: bool = False  # it is given the earlier releases too: it reads them, or they cost next to nothing more
    short_cut: "Extractor | None" = None  # gives some of the same values for much less work

    @property
    def family(self) -> str:
        """The family of its predictors."""
        return self.name.partition(".")[0]

    def predictors(self) -> list[Predictor]:
        """Its fixed predictors."""
        return list(import_module(f"features.families.{self.module}").PREDICTORS)

    def measure(self, source: object, windows: Sequence[Window]) -> Measurements:
        """Its values for each window."""
        return import_module(f"features.families.{self.module}").measure(source, windows)


_COMMIT_COUNTS = Extractor("development.counts", "development.commit_counts", "repository", in_one_go=True)

EXTRACTORS = {
    extractor.name: extractor
    for extractor in (
        Extractor("product", "product", "repository", of_the_tree=True),
        Extractor("development.history", "development.commits", "repository", short_cut=_COMMIT_COUNTS),
        Extractor("development.defects", "development.defect_counts", "defects", in_one_go=True),
        Extractor("usage.tracker", "usage.user_reports", "tracker"),
        Extractor("usage.mail", "usage.list_mail", "mail", open_ended=True),
        Extractor("usage.own", "usage.own", "own", open_ended=True),
        Extractor("configuration.tracker", "configuration.platform_reports", "tracker"),
        Extractor("configuration.mail", "configuration.platform_mail", "mail", open_ended=True),
        Extractor("configuration.tree", "configuration.build_files", "repository", of_the_tree=True),
    )
}


def extractors_of(families: Collection[str]) -> tuple[str, ...]:
    """The names of the extractors of these families."""
    return tuple(name for name, extractor in EXTRACTORS.items() if extractor.family in families)


def cheapest_for(reads: Collection[str], sources: Collection[str]) -> list[Extractor]:
    """The least that must run on these sources to give `reads`: names of whole extractors, or of single predictors."""
    singles = set(reads) - EXTRACTORS.keys()
    usable = [extractor for extractor in EXTRACTORS.values() if extractor.source in sources]
    gives = {extractor: _among(singles, extractor) for extractor in usable}
    unclaimed = singles.difference(*gives.values())
    chosen = []
    for extractor, names in gives.items():
        if extractor.name in reads or (extractor.open_ended and unclaimed):
            chosen.append(extractor)
        elif names:
            short_cut = extractor.short_cut
            chosen.append(short_cut if short_cut and _among(names, short_cut) == names else extractor)
    return chosen


def _among(names: set[str], extractor: Extractor) -> set[str]:
    return names & {predictor.name for predictor in extractor.predictors()} if names else set()

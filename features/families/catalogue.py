"""The extractors: which module measures which family from which source."""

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

    @property
    def family(self) -> str:
        """The family of its predictors."""
        return self.name.partition(".")[0]

    def predictors(self) -> list[Predictor]:
        """Its fixed predictors. Some extractors add one per list or series."""
        return list(import_module(f"features.families.{self.module}").PREDICTORS)

    def measure(self, source: object, windows: Sequence[Window]) -> Measurements:
        """Its values for each window."""
        return import_module(f"features.families.{self.module}").measure(source, windows)


EXTRACTORS = {
    extractor.name: extractor
    for extractor in (
        Extractor("product", "product", "repository"),
        Extractor("development.history", "development.commits", "repository"),
        Extractor("development.defects", "development.defect_counts", "defects"),
        Extractor("usage.tracker", "usage.user_reports", "tracker"),
        Extractor("usage.mail", "usage.list_mail", "mail"),
        Extractor("usage.own", "usage.own", "own"),
        Extractor("configuration.tracker", "configuration.platform_reports", "tracker"),
        Extractor("configuration.mail", "configuration.platform_mail", "mail"),
        Extractor("configuration.tree", "configuration.build_files", "repository"),
    )
}


def extractors_of(families: Collection[str]) -> tuple[str, ...]:
    """The names of the extractors of these families."""
    return tuple(name for name, extractor in EXTRACTORS.items() if extractor.family in families)

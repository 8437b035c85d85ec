"""The reference page of the predictors, from the extractors' definitions."""

from experiments.manual.tables import table
from features.core.predictor import FAMILIES
from features.families.catalogue import EXTRACTORS

_IN_THE_PAPER = {"product": 106, "development": 22, "usage": 9, "configuration": 7}
_SOURCES = {
    "product": (
        "From the code at the tag",
        "These measure production code unless they say otherwise. Statements are counted by their keywords in lizard's "
        "tokens, with no type analysis. [Git](../how-to/repository.md) says which files are production code.",
    ),
    "development.history": (
        "From the Git history",
        "These use the commits that the release has and the previous release lacks, up to the day before the forecast.",
    ),
    "development.defects": ("From the release dates and bug reports", ""),
    "usage.tracker": ("From the tracker", ""),
    "usage.mail": ("From mailing lists", "Each list adds a predictor of its own."),
    "usage.own": (
        "From your own numbers",
        "Each extra numeric column of the release table, and each dated series such as downloads, becomes a predictor. "
        "[Releases](../how-to/releases.md) describes the table.",
    ),
    "configuration.tracker": ("From the tracker's platform field", ""),
    "configuration.mail": ("From platform mailing lists", ""),
    "configuration.tree": ("From the file names at the tag", "Vendored files count only as bundled libraries."),
}
_OPENING = """\
# Predictors

A predictor is one number per release, known before its release day. The *development period* runs from the previous
release to this one. A source that a project lacks gives missing values, never zeros, and the other sources still work.

```console
$ forecaster extract --repo repo --releases releases.csv --family development
$ forecaster extract --repo repo --releases releases.csv --format csv
```

| Family | Predictors | In Li, Herbsleb and Shaw (2005) |
|---|---:|---:|"""


def page() -> str:
    """The page's text."""
    lines = [_OPENING]
    for family in FAMILIES:
        count = sum(len(extractor.predictors()) for extractor in EXTRACTORS.values() if extractor.family == family)
        lines.append(f"| [{family}](#{family}) | {count} | {_IN_THE_PAPER[family]} |")
    for family in FAMILIES:
        lines += ["", f"## {family.capitalize()}"]
        for extractor in (extractor for extractor in EXTRACTORS.values() if extractor.family == family):
            title, remark = _SOURCES.get(extractor.name, (f"From `{extractor.name}`", ""))
            lines += ["", f"### {title}", *(["", remark] if remark else [])]
            rows = ((f"`{each.name}`", each.unit, each.definition) for each in extractor.predictors())
            lines += table(("Name", "Unit", "Definition"), rows)
    return "\n".join(lines) + "\n"

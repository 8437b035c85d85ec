"""Writes docs/predictors.md from the extractors' definitions."""

from pathlib import Path

from features.core.files import write_text
from features.core.predictor import FAMILIES
from features.families.catalogue import EXTRACTORS

PAGE = Path(__file__).resolve().parents[1] / "docs" / "predictors.md"

_IN_THE_PAPER = {"product": 106, "development": 22, "usage": 9, "configuration": 7}
_SOURCES = {
    "product": (
        "From the code at the tag",
        "These measure production code unless they say otherwise. Statements are counted by their keywords in lizard's "
        "tokens, with no type analysis. [Repositories](repositories.md) says which files are production code.",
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
        "[Inputs](inputs.md) describes the files.",
    ),
    "configuration.tracker": ("From the tracker's platform field", ""),
    "configuration.mail": ("From platform mailing lists", ""),
    "configuration.tree": ("From the file names at the tag", "Vendored files count only as bundled libraries."),
}
_OPENING = """\
<!-- Written by `python -m experiments.predictor_catalogue` from the code. Edit the definitions there. -->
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
            title, remark = _SOURCES[extractor.name]
            lines += ["", f"### {title}", *(["", remark] if remark else [])]
            if predictors := extractor.predictors():
                lines += ["", "| Name | Unit | Definition |", "|---|---|---|"]
            for predictor in predictors:
                definition = predictor.definition.replace("|", "\\|")
                lines.append(f"| `{predictor.name}` | {predictor.unit} | {definition} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    write_text(PAGE, page())

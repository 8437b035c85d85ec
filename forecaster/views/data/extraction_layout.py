"""The predictor table, family by family, with as many releases side by side as fit a terminal."""

from features.core.predictor import FAMILIES
from forecaster.answers.predictors.extraction import Extraction
from forecaster.views.render.document import Block, Column, Document, Notes, Table
from forecaster.views.render.text import counted

_RELEASES_ACROSS = 6


def document(extraction: Extraction) -> Document:
    """Tables of the predictors that have a value, and a note of those that have none."""
    known = {name for values in extraction.values for name in values}
    blocks: list[Block] = []
    missing = []
    for family in FAMILIES:
        names = [predictor.name for predictor in extraction.predictors if predictor.family == family]
        if absent := [name for name in names if name not in known]:
            missing.append(f"{family.capitalize()}: {'all' if absent == names else ', '.join(absent)}.")
        for first in range(0, len(extraction.releases), _RELEASES_ACROSS):
            shown = slice(first, first + _RELEASES_ACROSS)
            columns = [Column("Predictor"), *(Column(release.name, "") for release in extraction.releases[shown])]
            rows = [
                [name, *(_short(row.get(name)) for row in extraction.values[shown])] for name in names if name in known
            ]
            blocks.append(Table(family.capitalize() + (", continued" if first else ""), columns, rows))
    blocks += [Notes("Missing for want of a source", missing), Notes("Data", extraction.notes)]
    lead = (
        f"{extraction.project}: {len(known)} of {counted(len(extraction.predictors), 'predictor')} have values, over "
        f"{counted(len(extraction.releases), 'release')}. Add --definitions for their meanings, or --format csv for "
        "every digit."
    )
    return Document(f"Predictors of {extraction.project}", lead, blocks)


def _short(value: float | None) -> str | None:
    """A value in six characters or so."""
    if value is None:
        return None
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.0f}" if abs(value) >= 100 else f"{value:.2g}" if abs(value) < 0.1 else f"{value:.3g}"

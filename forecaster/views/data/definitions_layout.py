"""The predictors' definitions, family by family."""

from features.core.predictor import FAMILIES
from forecaster.answers.predictors.extraction import Definitions
from forecaster.views.render.document import Document, Notes
from forecaster.views.render.text import counted


def document(definitions: Definitions) -> Document:
    """A list per family."""
    blocks = [
        Notes(
            family.capitalize(),
            [
                f"{each.name} ({each.unit}): {each.definition}"
                for each in definitions.predictors
                if each.family == family
            ],
        )
        for family in FAMILIES
    ]
    return Document("Predictors", f"{counted(len(definitions.predictors), 'predictor')} can be measured.", blocks)

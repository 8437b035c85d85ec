"""Product predictors: the code in the tree at a release's tag."""

from features.families.product.definitions import PREDICTORS
from features.families.product.extractor import measure

__all__ = ["PREDICTORS", "measure"]

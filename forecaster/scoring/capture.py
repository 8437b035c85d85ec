"""How many of the fixes a ranking of files catches."""

import numpy as np
from numpy.typing import NDArray

from features.core.periods import Floats


def top_files(risk: Floats, sizes: Floats) -> NDArray[np.intp]:
    """The tenth of the files with the most risk, and at least one. Among equals the larger comes first."""
    return np.lexsort((-sizes, -risk))[: max(len(risk) // 10, 1)]


def top_code(risk: Floats, sizes: Floats) -> Floats:
    """How much of each file lies in the fifth of the code with the most risk per line; the last may lie in part."""
    sizes = np.maximum(sizes, 1)
    order = np.lexsort((-sizes, -risk / sizes))
    room = sizes.sum() / 5 - (np.cumsum(sizes[order]) - sizes[order])
    parts = np.empty(len(risk))
    parts[order] = np.clip(room / sizes[order], 0, 1)
    return parts

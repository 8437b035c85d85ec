"""How much of the reporting is already about a release that has not shipped."""

from collections.abc import Collection
from datetime import date

import numpy as np

from features.counting.defects import Defects
from features.families.development.lines import to_come

SIGN_DAYS = 30
_QUIET_REPORTS = 3  # added to the divisor, so that one report in a quiet month is not all of them


def successor_share(defects: Defects, known: Collection[str], day: date) -> float:
    """Of the reports in the weeks before `day`, the share that name a version beyond the `known` releases."""
    edges = np.datetime64(day, "D") - np.array([SIGN_DAYS, 0], dtype="timedelta64[D]")
    bounds = {name: days.searchsorted(edges).tolist() for name, days in defects.created.items()}
    counts = {name: last - first for name, (first, last) in bounds.items() if last > first}
    return sum(counts[name] for name in to_come(counts, known)) / (sum(counts.values()) + _QUIET_REPORTS)

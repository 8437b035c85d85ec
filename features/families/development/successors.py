"""How much of the reporting is already about a release that has not shipped."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date

import numpy as np

from features.counting.defects import Defects
from features.families.development.lines import to_come

SIGN_DAYS = 30
_QUIET_REPORTS = 3  # added to the divisor, so that one report in a quiet month is not all of them


def successor_share(defects: Defects, known: Collection[str], day: date) -> float:
    """Of the reports in the weeks before `day`, the share that name a version beyond the `known` releases."""
    return share_to_come(recent_counts(defects, [day])[0], known)


def recent_counts(defects: Defects, days: Sequence[date]) -> list[dict[str, int]]:
    """For each day, how many reports of the weeks before it name each version."""
    ends = np.array(days, dtype="datetime64[D]")
    starts = ends - np.timedelta64(SIGN_DAYS, "D")
    found: list[dict[str, int]] = [{} for _ in days]
    for name, created in defects.created.items():
        counts = created.searchsorted(ends) - created.searchsorted(starts)
        for position in counts.nonzero()[0]:
            found[position][name] = int(counts[position])
    return found


def share_to_come(counts: Mapping[str, int], known: Collection[str]) -> float:
    """Of these counts by version, the share beyond the `known` releases."""
    return sum(counts[name] for name in to_come(counts, known)) / (sum(counts.values()) + _QUIET_REPORTS)

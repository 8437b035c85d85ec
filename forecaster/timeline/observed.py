"""What a release has drawn so far, counting the periods that are only partly observed."""

from typing import NamedTuple

import numpy as np

from features.core.periods import Days, Floats, daily_edges
from forecaster.timeline.history import Target


class Observed(NamedTuple):
    """A target's own field defects before its `as_of`."""

    counts: Floats  # per period, on its observed days
    shares: Floats  # per period, the share of its days that are observed
    bounds: Days  # the days on which observation starts and stops, in turn


def observed_so_far(target: Target) -> Observed:
    """Day by day where the reports are at hand, or else from the counts of whole periods."""
    edges, counts = target.edges, target.observed
    if target.defects:
        edges = daily_edges(edges[0].item(), edges[-1].item())
        counts = target.defects.coverage.count(target.defects.days(target.release.name), edges)
    seen, firsts = np.isfinite(counts), np.searchsorted(edges, target.edges)
    return Observed(
        np.add.reduceat(np.nan_to_num(counts), firsts[:-1]),
        np.add.reduceat(seen.astype(float), firsts[:-1]) / np.diff(firsts),
        edges[np.diff(seen, prepend=False, append=False)],
    )

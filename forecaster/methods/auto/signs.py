"""Signs of when the next release ships: reports that already name it, a candidate's tag, and a change of pace."""

from collections.abc import Collection, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from features.core.periods import Floats
from features.core.tables import Release
from features.counting.defects import Defects
from features.families.development.lines import to_come
from features.families.development.successors import successor_share
from forecaster.methods.auto.cadence import slowing
from forecaster.timeline.history import Target

_CANDIDATE_DAYS = 60


class Signs(NamedTuple):
    """What was to be seen on one day."""

    share: float = 0.0  # of the last month's reports, those that name a release to come
    candidate: Release | None = None  # the newest candidate for one, if it is recent
    slowing: float = 0.0  # as `cadence.slowing` gives it

    @classmethod
    def on(cls, day: date, known: Collection[str], defects: Defects | None, candidates: Sequence[Release]) -> "Signs":
        """The signs of any release beyond the `known` ones."""
        recent = {each.name: each for each in candidates if 0 < (day - each.date).days <= _CANDIDATE_DAYS}
        newest = max((recent[name] for name in to_come(recent, known)), key=lambda each: each.date, default=None)
        return cls(successor_share(defects, known, day) if defects else 0.0, newest)

    @classmethod
    def of(cls, target: Target, gaps: Sequence[float]) -> "Signs":
        """Those on the day of a forecast, after these gaps. Up to release day the share is among the predictors."""
        if target.as_of <= target.release.date:
            return cls(min(max(target.predictors.get("SuccessorShare", 0.0), 0), 1), None, slowing(gaps))
        known = [release.name for release in (*target.others, target.release)]
        return cls.on(target.as_of, known, target.defects, target.candidates)._replace(slowing=slowing(gaps))

    @property
    def row(self) -> Floats:
        """The regressors of the log of the time left until the next release."""
        return np.array([1, np.sqrt(self.share), self.candidate is not None, self.slowing])

"""The growth curve of each earlier release, fitted once to its counts so far."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np

from features.core.tables import Release
from forecaster.growth.curves import get_curve
from forecaster.methods.bounded_fit import SLOWEST_DECAY, BoundedFit, fit_bounded
from forecaster.timeline.history import History


@dataclass(frozen=True)
class PastFits:
    """The earlier releases, oldest first, each with its fit or with the reason why it has none."""

    outcomes: Mapping[str, BoundedFit | str]

    @property
    def fits(self) -> dict[str, BoundedFit]:
        """The releases that can be learned from."""
        return {release: outcome for release, outcome in self.outcomes.items() if not isinstance(outcome, str)}

    def newest(self, count: int) -> "PastFits":
        """The releases from the oldest of the last `count` fitted ones onwards."""
        names, fitted = list(self.outcomes), list(self.fits)
        first = names.index(fitted[-count]) if len(fitted) >= count else 0
        return PastFits({release: self.outcomes[release] for release in names[first:]})

    def caveats(self) -> tuple[str, ...]:
        """What a user should know about these fits."""
        sentences = self._left_out()
        if bounded := [release for release, fit in self.fits.items() if fit.at_bound]:
            sentences.append(
                f"The reports on {', '.join(bounded)} were falling off too slowly to show a total, "
                f"so a decay of {SLOWEST_DECAY:.0%} a month is assumed. This tends to make the forecast too high."
            )
        return tuple(sentences)

    def remedy(self) -> str:
        """What to tell a user for whom there are too few fits."""
        return " ".join([*self._left_out(), "Add earlier releases and their reports, or use --method auto."])

    def _left_out(self) -> list[str]:
        by_cause: dict[str, list[str]] = {}
        for release, outcome in self.outcomes.items():
            if isinstance(outcome, str):
                by_cause.setdefault(outcome, []).append(release)
        return [f"No curve was fitted to {', '.join(names)}: {cause}." for cause, names in by_cause.items()]


def fit_past_releases(history: History, curve: str, releases: Sequence[Release]) -> PastFits:
    """Fit these earlier releases. Every method that is given this history then shares the fits.

    They are fitted and remembered as one batch, since the last digits of a fit depend on the batch that it was in.
    """
    key = ("past fits", curve, history.calendar, reports_key(history, releases))
    if key not in history.memo:
        history.memo[key] = _fit(history, curve, releases)
    return cast(PastFits, history.memo[key])


def reports_key(history: History, releases: Sequence[Release]) -> object:
    """Releases and their reports, as part of a key for `History.memo`."""
    reports = tuple((release, history.defects.days(release.name).tobytes()) for release in releases)
    return history.defects.coverage, reports


def _fit(history: History, curve: str, releases: Sequence[Release]) -> PastFits:
    least_periods = len(get_curve(curve).parameter_names)
    counts = {release.name: history.counts(release) for release in releases}
    outcomes: dict[str, BoundedFit | str] = {}
    for release, series in counts.items():
        if np.count_nonzero(~np.isnan(series)) < least_periods:
            outcomes[release] = f"under {least_periods} whole {history.calendar.unit}s observed"
        elif not np.nansum(series):
            outcomes[release] = "no field defects so far"
    usable = {release: series for release, series in counts.items() if release not in outcomes}
    outcomes.update(zip(usable, fit_bounded(list(usable.values()), curve, history.calendar.days), strict=True))
    return PastFits({release: outcomes[release] for release in counts})

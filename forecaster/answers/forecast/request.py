"""What was asked of a forecast, checked and resolved once."""

from dataclasses import dataclass
from datetime import date
from numbers import Real
from typing import Any, Self

from features.core.errors import InputError
from features.core.periods import as_date
from features.core.tables import Release
from forecaster.timeline.timeline import Timeline

DRAWS = 2000
_DRAWS_OUTSIDE = 100  # how many should fall outside an interval, where memory allows
_MOST_COUNTS = 500_000


@dataclass(frozen=True)
class Request:
    """The release to forecast, the day on which that is done, and the form of the answer."""

    release: Release
    as_of: date
    horizon: int = 24
    level: float = 0.8
    next_release: date | None = None
    assume_later_releases: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        check_form(self.level, self.seed)
        if self.next_release and self.next_release < self.release.date:
            raise InputError(
                f"The next release ({self.next_release}) cannot come before {self.release.name} "
                f"({self.release.date}). Give a later --next-release."
            )

    @classmethod
    def resolve(
        cls, timeline: Timeline, name: str, as_of: date | str | None, next_release: date | str | None, **options: Any
    ) -> Self:
        """The request that a release's name and dates in any form stand for. `as_of` defaults to its date."""
        release = timeline.release(name)
        day = as_date(as_of, "The as-of date") if as_of else release.date
        planned = as_date(next_release, "The next release's date") if next_release else None
        return cls(release, day, next_release=planned, **options)

    @property
    def draws(self) -> int:
        """How many futures to simulate: more for a level near 1."""
        return draws_for(self.level, self.horizon)


def check_form(level: float, seed: int) -> None:
    """Raise `InputError` unless these can give an interval."""
    if not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.8 for an 80% interval, not {level!r}.")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")


def draws_for(level: float, horizon: int) -> int:
    """How many futures an interval needs."""
    return max(min(round(_DRAWS_OUTSIDE / (1 - level)), _MOST_COUNTS // max(horizon, 24)), DRAWS)

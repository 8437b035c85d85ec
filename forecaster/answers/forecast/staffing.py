"""The hours and money that a release's reports will take."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.answers.forecast.forecast import Forecast
from forecaster.core.result import plain

_HIGHEST_RATE = 1e12


@dataclass(frozen=True, eq=False)
class Need:
    """Reports, hours or cost over the periods still to come. A reserve suffices at the chosen confidence.

    The total's reserve is not the sum of the periods' reserves, since their bad luck does not all come at once.
    """

    expected: Floats
    reserve: Floats
    total_expected: float
    total_reserve: float

    def times(self, rate: float) -> "Need":
        """The same need in another unit."""
        return Need(self.expected * rate, self.reserve * rate, self.total_expected * rate, self.total_reserve * rate)


@dataclass(frozen=True)
class Staffing:
    """What one report takes, and how sure a reserve must be to suffice."""

    hours_per_report: float | None = None
    cost_per_report: float | None = None
    confidence: float = 0.9

    def __post_init__(self) -> None:
        if not self.rates:
            raise InputError("A reserve needs what one report takes: give --hours-per-report or --cost-per-report.")
        for name, rate in self.rates.items():
            if not 0 < rate <= _HIGHEST_RATE:
                raise InputError(f"The {name} per report must be above 0 and at most {_HIGHEST_RATE:g}, not {rate:g}.")
        if not 0 < self.confidence < 1:
            raise InputError(f"The confidence must lie between 0 and 1, such as 0.9 for 90%, not {self.confidence:g}.")

    @property
    def rates(self) -> dict[str, float]:
        """The `hours` and the `cost` of one report, as far as given."""
        given = {"hours": self.hours_per_report, "cost": self.cost_per_report}
        return {name: rate for name, rate in given.items() if rate is not None}

    def needs(self, forecast: Forecast) -> dict[str, Need]:
        """The `reports`, and the `hours` and `cost` as far as given, read off the forecast's simulated counts."""
        ahead = periods_ahead(forecast)
        expected, draws = forecast.expected[ahead], forecast.draws[:, ahead]
        with_total = np.column_stack([draws, draws.sum(axis=1)])
        reserve = np.quantile(with_total, self.confidence, axis=0, method="inverted_cdf")
        reports = Need(expected, reserve[:-1], float(expected.sum()), float(reserve[-1]))
        return {"reports": reports, **{name: reports.times(rate) for name, rate in self.rates.items()}}

    def to_frame(self, forecast: Forecast) -> pd.DataFrame:
        """A row per period still to come, indexed as in the forecast's own frame."""
        columns = {
            f"{kind}_{name}": values
            for name, need in self.needs(forecast).items()
            for kind, values in (("expected", need.expected), ("reserve", need.reserve))
        }
        ahead = periods_ahead(forecast)
        return pd.DataFrame({"start": forecast.edges[ahead], "end": forecast.edges[ahead + 1], **columns}, index=ahead)

    def to_dict(self, forecast: Forecast) -> dict[str, Any]:
        """As JSON shows it."""
        total = {
            f"{kind}_{name}": value
            for name, need in self.needs(forecast).items()
            for kind, value in (("expected", need.total_expected), ("reserve", need.total_reserve))
        }
        return plain({**vars(self), "periods": self.to_frame(forecast).to_dict("records"), "total": total})


def periods_ahead(forecast: Forecast) -> np.ndarray:
    """The positions of the periods that are not over on the forecast's date."""
    return np.flatnonzero(forecast.edges[1:] > np.datetime64(forecast.as_of))

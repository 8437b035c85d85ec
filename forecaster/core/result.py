"""What every result offers: plain data and a table."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forecaster.core.display import Displayed


class Estimate(NamedTuple):
    """An expected value and its interval. An infinite `high` means that the data give no upper bound."""

    expected: float
    low: float
    high: float

    @classmethod
    def within(cls, expected: float, low: Any, high: Any) -> "Estimate":
        """An estimate whose interval is widened, where it must be, to hold the value."""
        return cls(float(expected), min(float(low), expected), max(float(high), expected))


class Total(Estimate):
    """An `Estimate` of a sum, which unpacks as the same three values.

    Attributes
    ----------
    expected, low, high : float
        The typical sum, about as often too high as too low, and its interval.
    mean : float
        The mean over all futures, which budgets add up. It tends to be higher, since overruns exceed shortfalls.
    """

    mean: float = math.nan

    @classmethod
    def of(cls, expected: float, low: float, high: float, mean: float) -> "Total":
        """From its four values."""
        total = cls(expected, low, high)
        total.mean = mean
        return total


class Result(Displayed, ABC):
    """A computed answer."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What `--format json` prints."""

    @abstractmethod
    def to_frame(self) -> pd.DataFrame:
        """What `--format csv` prints."""


def plain(value: Any) -> Any:
    """`value` in JSON's types: dates as ISO text, and None for NaN and the infinities."""
    if isinstance(value, Total):
        return plain({"expected": value.expected, "mean": value.mean} | value._asdict())
    if isinstance(value, Estimate):
        return plain(value._asdict())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value.astype("datetime64[D]"))
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value

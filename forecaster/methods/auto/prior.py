"""What other projects teach `auto`: plain data that `python -m experiments.auto.rebuild` writes."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path
from typing import Any

from features.core.errors import InputError
from features.core.periods import Floats
from forecaster.core.result import plain
from forecaster.methods.auto.arrays import checked_array, checked_covariance
from forecaster.methods.auto.shape import TERMS

SHIPPED = Path(__file__).with_name("prior.json")
#: Names a prior file to use in place of the shipped one.
PRIOR_VARIABLE = "FORECASTER_PRIOR"

_SIZE = 1 + len(TERMS)
_VECTORS = {"curve": _SIZE, "field_weights": 3, "development_weights": 3}


@dataclass(frozen=True, eq=False)
class Prior:
    """A curve is a log level followed by the weights of `shape.TERMS`. Variances are of natural logs."""

    projects: tuple[str, ...]  # those that it was learned from
    curve: Floats  # the mean curve
    between_projects: Floats  # the covariance of projects' mean curves
    between_releases: Floats  # the covariance of curves within a project
    month_variance: float  # of one month's rate around the curve, relative to its square

    gap: float  # the median months between releases
    gap_spread: float  # the standard deviation of a log gap around its project's recent ones

    field_weights: Floats  # of `level.field_row`
    development_weights: Floats  # of `level.development_row`, used where no release is in the field yet
    development_variance: float  # what that adds to the error
    size: float  # the mean log size of a release of which nothing is known
    size_variance: float
    project_variance: float  # the part of a release's surprise that its whole project shares
    drift_variance: float  # the part that its neighbours share
    drift_releases: float  # how many releases it takes that part to fade by a factor e
    release_variance: float  # the part that is its own
    signal_weights: Mapping[str, float]  # of Git and mail predictors, before the project's own history moves them

    centre: float  # added to the log level so that totals are as often too high as too low
    spread: float  # widens the drawn curves so that intervals cover as they should when the next date is known
    timing_spread: float  # widens the drawn gaps so that they also do when it is not

    def to_dict(self) -> dict[str, Any]:
        """Plain data that `from_dict` reads."""
        return {"terms": list(TERMS), **{field.name: plain(getattr(self, field.name)) for field in fields(self)}}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any], source: str = "The prior") -> "Prior":
        """A prior from plain data, checked."""
        try:
            if tuple(values["terms"]) != TERMS:
                raise ValueError("it is for another form of the curve")
            return cls(**{field.name: _checked(field.name, values[field.name]) for field in fields(cls)})
        except (KeyError, TypeError, ValueError, AttributeError) as error:
            problem = f"it lacks {error}" if isinstance(error, KeyError) else error
            raise InputError(
                f"{source} cannot be used: {problem}. Write it again with `python -m experiments.auto.rebuild`."
            ) from error


def _checked(name: str, value: Any) -> Any:
    if name == "projects":
        return tuple(map(str, value))
    if name == "signal_weights":
        return {str(key): float(checked_array(weight, (), key)) for key, weight in value.items()}
    if name.startswith("between_"):
        return checked_covariance(value, _SIZE, name)
    if name in _VECTORS:
        return checked_array(value, (_VECTORS[name],), name)
    number = float(checked_array(value, (), name))
    if number <= 0 and name not in ("size", "centre"):
        raise ValueError(f"{name} must be above zero")
    return number


def read_prior(path: Path) -> Prior:
    """The prior in a JSON file."""
    try:
        values = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot read the prior {path}: {error}. Check the file, or unset {PRIOR_VARIABLE}."
        ) from error
    return Prior.from_dict(values, f"The prior {path}")


@cache
def _shipped_prior() -> Prior:
    return read_prior(SHIPPED)


def prior_from(given: Prior | Mapping[str, Any] | None) -> Prior:
    """The prior that is given; or else the one in the file that `FORECASTER_PRIOR` names; or else the shipped one."""
    if given is not None:
        return given if isinstance(given, Prior) else Prior.from_dict(given)
    named = os.environ.get(PRIOR_VARIABLE)
    return read_prior(Path(named)) if named else _shipped_prior()

"""What a grid runs: its axes, from arguments or a TOML file, and the settings that they span."""

import difflib
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from numbers import Integral
from pathlib import Path
from typing import Any

from features.core.errors import InputError
from features.core.files import PathLike
from forecaster.growth.curves import get_curve
from forecaster.methods.registry import family_of, make_method, parse_method, parse_predictor_set
from forecaster.timeline.timeline import MOST_PERIODS

PAPER = "paper"
PAPER_MODELS = ("exponential", "weibull", "gamma")
PAPER_METHODS = (
    "moving-average:2-7",
    "exponential-smoothing:2-7",
    "nonlinear",
    "linear",
    "cluster",
    "neural",
    "tree:2-7",
)
_NUMBERS = {"horizon": (1, MOST_PERIODS), "seed": (0, 2**63 - 1), "min_defects": (1, 10**9)}


@dataclass(frozen=True)
class Setting:
    """One row of a grid. A choice that does not apply to the method is None."""

    model: str | None
    method: str
    predictors: str | None

    def __str__(self) -> str:
        return " + ".join(part for part in (self.model, self.method, self.predictors) if part)

    @property
    def is_reference(self) -> bool:
        """Whether it is there in every grid, for comparison."""
        return self in REFERENCES


AUTO = Setting(None, "auto", None)
PREVIOUS = Setting(None, "previous", None)
HINDSIGHT = Setting(None, "hindsight", None)
REFERENCES = (AUTO, PREVIOUS, HINDSIGHT)


@dataclass(frozen=True)
class Grid:
    """The keys of a grid file. An axis that is left empty is the paper's."""

    models: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    predictors: tuple[str, ...] = ()
    projects: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()
    horizon: int = 24
    seed: int = 0
    min_defects: int = 1  # a release with fewer in the scored periods gets no U

    def updated(self, /, **given: Any) -> "Grid":
        """A copy with these keys checked and replaced. None leaves a key as it is."""
        known = [field.name for field in fields(self)]
        if unknown := [key for key in given if key not in known]:
            guess = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(unknown[0], known, 1))
            raise InputError(f"A grid has no key {unknown[0]!r}.{guess} Its keys are {', '.join(known)}.")
        return replace(self, **{key: _checked(key, value) for key, value in given.items() if value is not None})

    def settings(self) -> tuple[Setting, ...]:
        """Each distinct setting on the axes, then `auto` and the baselines."""
        curves = [get_curve(model).name for model in self.models or PAPER_MODELS]
        predictor_sets = [parse_predictor_set(name) for name in self.predictors or ("product", "all")]
        specs = [spec for entry in self.methods or PAPER_METHODS for spec in _spelled_out(entry)]
        families = {spec: family_of(parse_method(spec)) for spec in specs}
        if self.models and not any(family.curve for family in families.values()):
            raise InputError("None of the grid's methods takes a growth model. Leave the models out, or add tree:6.")
        used_sets = {name for family in families.values() for name in family.predictor_sets}
        if self.predictors and not used_sets & set(predictor_sets):
            raise InputError("None of the grid's methods takes these predictor sets. Leave them out, or add tree:6.")
        methods = (
            make_method(spec, curve, predictors)
            for curve in curves
            for spec, family in families.items()
            if family.curve
            for predictors in (predictor_sets if len(family.predictor_sets) > 1 else [None])
        )
        settings = dict.fromkeys(Setting(method.curve, method.name, method.predictor_set) for method in methods)
        return (*settings, *REFERENCES)


def _checked(key: str, value: object) -> Any:
    if key in _NUMBERS:
        least, most = _NUMBERS[key]
        if not isinstance(value, Integral) or isinstance(value, bool) or not least <= int(value) <= most:
            raise InputError(f"The grid's {key} must be a whole number from {least} to {most:,}, not {value!r}.")
        return int(value)
    entries = list(value) if isinstance(value, Iterable) and not isinstance(value, str | dict) else [value]
    texts = [entry for entry in entries if isinstance(entry, str)]
    if key != "projects":
        texts = [part.strip() for text in texts for part in text.split(",")]
    if not texts or not all(texts) or not all(isinstance(entry, str) for entry in entries):
        raise InputError(f"The grid's {key} must be a list of one or more names, not {value!r}.")
    return tuple(texts)


def _spelled_out(entry: str) -> list[str]:
    """The methods in an entry such as `tree:2-7`. `hindsight` is no method, and is in every grid anyway."""
    if entry.lower() == HINDSIGHT.method:
        return []
    if not (match := re.fullmatch(r"(.+):\s*([0-9]{1,3})\s*(?:-|\.\.)\s*([0-9]{1,3})", entry)):
        return [entry]
    if int(match[2]) > int(match[3]):
        raise InputError(f"The range in {entry!r} runs backwards. Write {match[1]}:{match[3]}-{match[2]}.")
    return [f"{match[1]}:{setting}" for setting in range(int(match[2]), int(match[3]) + 1)]


def read_grid(name: PathLike) -> Grid:
    """The paper's grid, or the one in a TOML file, whose projects are relative to the file."""
    if isinstance(name, str) and name.lower() == PAPER:
        return Grid()
    path = Path(name)
    try:
        grid = Grid().updated(**tomllib.loads(path.read_bytes().decode("utf-8-sig")))
        grid.settings()
    except OSError as error:
        raise InputError(f"Cannot read the grid {path}: {error.strerror}. Give `paper` or a TOML file.") from None
    except UnicodeDecodeError:
        raise InputError(f"The grid {path} is not UTF-8 text. Save it as UTF-8, as TOML requires.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f'The grid {path} is not TOML: {error}. Write lines such as methods = ["tree:6"].') from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return replace(grid, projects=tuple(str(path.parent / Path(entry).expanduser()) for entry in grid.projects))

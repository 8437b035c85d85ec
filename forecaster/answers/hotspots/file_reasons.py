"""Why a file ranks high, in a few words."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

_MOST_REASONS = 3
_LEAST_EFFECT = 0.1  # on the log of a share: about a tenth more risk


def _several(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 'es' if noun == 'fix' else 's'}"


def _ago(days: float) -> str:
    length, unit = (365, "year") if days >= 730 else (30.4, "month") if days >= 61 else (1, "day")
    return f"{_several(days // length, unit)} ago"


def _fixed(file: Any) -> str:
    return f"{_several(file.fixes, 'fix')}{', last' * (file.fixes > 1)} {_ago(file.days_since_fix)}"


#: For each predictor, what to say of a file that it raises; nothing where the plain facts do not bear it out.
_WORDS: Mapping[str, Callable[[Any], object]] = {
    "size": lambda file: file.is_large and _several(file.lines, "line"),
    "complexity": lambda file: file.high["complexity"] and f"complexity {file.complexity:,.0f}",
    "fixes": lambda file: file.fixes and _fixed(file),
    "activity": lambda file: file.commits_in_year > 1 and f"{_several(file.commits_in_year, 'commit')} in a year",
    "churn": lambda file: file.lines_in_quarter > 10 and f"{file.lines_in_quarter:,.0f} lines changed lately",
    "age": lambda file: file.is_new and f"added {_ago(file.days_old)}",
    "authors": lambda file: file.has_many_authors and _several(file.authors, "author"),
    "folder": lambda file: file.high["folder"] and "often-fixed folder",
    "module": lambda file: file.high["module"] and "often-fixed module",
    "partners": lambda file: file.high["partners"] and "changes with often-fixed files",
}
#: Predictors that tell one story are given as one reason.
_TOLD_AS = {"size_over_300": "size", "idle": "activity", "new": "age", "ownership": "authors"}


def reasons_for(effects: pd.DataFrame, predictors: pd.DataFrame, facts: pd.DataFrame) -> list[tuple[str, ...]]:
    """For each file, the few things that raise its share most above an average file's."""
    effects = effects.T.groupby(lambda name: _TOLD_AS.get(name, name)).sum().T
    facts = facts.assign(
        is_new=facts["days_old"] < min(365, facts["days_old"].max()),
        is_large=facts["lines"] > facts["lines"].median(),
        has_many_authors=facts["authors"] > facts["authors"].median(),
        high=(predictors > 0).to_dict("records"),
    )
    reasons = []
    for effect, file in zip(effects.to_dict("records"), facts.itertuples(), strict=True):
        raising = sorted((name for name in effect if effect[name] > _LEAST_EFFECT), key=effect.get, reverse=True)
        reasons.append(tuple(str(words) for name in raising if (words := _WORDS[name](file)))[:_MOST_REASONS])
    return reasons

"""What each column of a file of failures is called, by SFRAT, C-SFRAT, Rsrat, the literature and people."""

import re
from collections.abc import Sequence

from features.reading.names import Names, folded, match_columns, spellings, words
from features.sources.series.steps import DATE_HEADINGS

#: The keys are the roles, which `columns` takes.
HEADINGS: Names = {
    "cumulative": spellings(
        "Cumulative, Cumulative count, Cumulative counts, Cumulative failures, Cumulative defects, Cumulative faults, "
        "Cumulative bugs, Cum, Cum count, Cum failures, CFC, C(i), Running total, Count (cumulative), "
        "Failures (cumulative), Kumuliert, Cumul, Cumulé, Acumulado, 累計, 累计"
    ),
    "count": spellings(
        "Count, Counts, Failures, Failure count, Defects, Defect count, Faults, Fault, Fault count, Bugs, Bug count, "
        "Reports, Errors, Issues, FC, Number of failures, Number of defects, Anzahl, Fehler, Nombre, Défauts, "
        "Cantidad, Fallos, Errores, Defectos, Falhas, Количество, Ошибки, 件数, 数量, 缺陷数"
    ),
    "between": spellings(
        "Between, Time between failures, Times between failures, TBF, IF, Interfailure time, Interfailure times, "
        "Interfailure, Interarrival time"
    ),
    "failure_time": spellings(
        "Failure time, Failure times, FT, Failure date, Failure dates, Time of failure, Created, Created at, Opened, "
        "Reported"
    ),
    "period_end": spellings(
        "Period end, Period ends, End, End date, Week ending, Month ending, Time, Times, T, Days, Weeks, Months, "
        "Hours, CPU hours, Test time, Timestamp, Zeit, Temps"
    ),
    "period": ("Period", *DATE_HEADINGS, *spellings("Interval, Period start, Start")),
    "length": spellings("Length, Period length, Interval length, Test interval length, IT"),
    "indicator": ("Indicator",),
    "number": spellings("Number, FN, Failure number, No, Nr, ID, Index, #"),
}
KNOWN = folded(*HEADINGS.values())

#: For messages, what a column in each role holds.
MEANINGS = {
    "number": "row numbers",
    "period": "the periods",
    "period_end": "the periods' ends",
    "length": "the periods' lengths",
    "count": "counts per period",
    "cumulative": "cumulative counts",
    "between": "times between failures",
    "failure_time": "failure times",
    "indicator": "marks of a failure at a period's end",
}

_FAILURE = r"\b(?:failures?|faults?|defects?|bugs?|errors?)\b"
_TOTAL = r"\b(?:cum|cumul\w*|accum\w*|total)\b"
_TIME = r"\b(?:times?|seconds|minutes|hours|days|weeks|months)\b"
#: For a heading that is not listed, the first role all of whose patterns it has.
_WORDINGS = (
    ("between", r"\bbetween\b|\binter ?(?:fail|arriv)|\bsince (?:the )?(?:last|prev)"),
    ("failure_time", r"\btimes? (?:to|of|at) fail|\bfailure times?\b"),
    ("length", r"\blength\b", r"\b(?:interval|period)\b"),
    ("number", _FAILURE + r" (?:number|no|id|index)$"),
    ("cumulative", _TOTAL, _FAILURE + r"|\bcounts?\b"),
    ("count", _FAILURE, r"\b(?:no|num|number|count|freq\w*|found|detected|observed|new|per)\b|^\w+$"),
    ("period_end", _TOTAL, _TIME),
    ("period", r"^(?:time |test )?(?:interval|period|week|day|month)(?: number| no)?$"),
)


def role_of(heading: str) -> str | None:
    """The role that a heading names, if any."""
    return next(iter(named_roles([heading])), None)


def named_roles(header: Sequence[str]) -> dict[str, int]:
    """The position of each role that the headings name, by the lists or else by their wording."""
    roles = {role: positions[0] for role, positions in match_columns(header, HEADINGS, {}).items()}
    for position, heading in enumerate(header):
        text = " ".join(words(heading[:200]))
        role = next((role for role, *patterns in _WORDINGS if all(re.search(p, text) for p in patterns)), None)
        if role and position not in roles.values():
            roles.setdefault(role, position)
    return roles

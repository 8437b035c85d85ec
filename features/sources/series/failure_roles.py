"""Decides what each column of a table of failures holds: as the user says, by its heading, or by its values."""

from collections.abc import Mapping

import numpy as np

from features.core.errors import InputError
from features.core.periods import Floats
from features.reading.names import core, fold, listed, match_columns, quoted
from features.reading.table import Table
from features.reading.values.dates import looks_like_date, parse_months
from features.reading.values.numbers import is_number
from features.sources.series.failure_headings import HEADINGS, MEANINGS, named_roles

#: A role, and the table's name for its column.
Roles = dict[str, str]

COUNTS = frozenset({"count", "cumulative"})
_SINGLES = frozenset({"between", "failure_time"})
_TIMES = frozenset({"period_end", "period", "length"})
_LONG_NAMES = {"between": "time_between_failures"}
#: Values that never fall in so many rows do not do so by chance.
_TELLING_ROWS = 5
_ADVICE = (
    "Head the columns period_end and count (or cumulative), or head a single one failure_time or "
    "time_between_failures; or name them with `columns`, as in --column count=2."
)


def find_roles(table: Table, columns: Mapping[str, str]) -> Roles:
    """The column for each role. A guess adds a warning, and two plausible readings are an error."""
    chosen = _chosen(table, columns)
    free = [name for name in table.others if name not in chosen.values()]
    roles = {role: free[at] for role, at in named_roles([_heading(table, name) for name in free]).items()}
    for rivals, yielding in ((COUNTS, COUNTS | {"between"}), (_SINGLES, COUNTS | _SINGLES), (_TIMES, _TIMES)):
        if not rivals.isdisjoint(chosen):
            roles = {role: name for role, name in roles.items() if role not in yielding}
    roles |= chosen
    spare = [
        name for name in free if name not in roles.values() and (table.holds_numbers(name) or holds_dates(table, name))
    ]

    guessed = _guess(table, roles, spare)
    roles |= guessed
    _reconsider(table, roles, chosen, spare)
    if guessed := {role: name for role, name in roles.items() if name in guessed.values() and role != "number"}:
        readings = " and ".join(f"{quoted(name)} as {MEANINGS[role]}" for role, name in guessed.items())
        table.warnings.append(f"{table.grid.path}: read {readings}, which is a guess. If that is wrong: {_ADVICE}")
    return roles


def holds_dates(table: Table, column: str) -> bool:
    """Whether a column's cells are days or months."""
    cells = table.text(column)[:50]
    is_date = np.array([looks_like_date(cell) for cell in cells]) | ~np.isnat(parse_months(cells))
    if any(map(is_number, cells)):  # 20240131 and 45322 are dates only under a heading that says so
        heading = table.heading(column).lower()
        return bool(is_date.all()) and any(word in heading for word in ("date", "datum", "created", "month", "fecha"))
    return bool(is_date.any())


def option(table: Table, role: str, column: str) -> str:
    """The option that gives a column a role."""
    heading = _heading(table, column) or str(table.positions[column] + 1)
    argument = f"{_LONG_NAMES.get(role, role)}={heading}"
    return f"--column {argument if heading.isalnum() else repr(argument)}"


def _heading(table: Table, column: str) -> str:
    return table.grid.header[table.positions[column]]


def _chosen(table: Table, columns: Mapping[str, str]) -> Roles:
    """The user's choices, each by heading or by number."""
    by_position = {position: name for name, position in table.positions.items()}
    short = {long: role for role, long in _LONG_NAMES.items()}
    roles: Roles = {}
    for given, heading in columns.items():
        if (role := short.get(given, given)) not in HEADINGS:
            names = ", ".join(_LONG_NAMES.get(role, role) for role in HEADINGS)
            raise InputError(f"`columns` (--column) maps {given!r}, but a file of failures has only: {names}.")
        number = heading.lower().removeprefix("column").strip()
        found = match_columns(table.grid.header, {role: ()}, {role: heading}).get(role)
        position = found[0] if found else int(number) - 1 if number.isdecimal() else None
        if position not in by_position:
            raise InputError(f"{table.grid.path} has no column {heading!r} to read as {given}. {_columns(table)}.")
        if by_position[position] in roles.values():
            raise InputError(f"`columns` (--column) gives {heading!r} two roles. Keep one.")
        roles[role] = by_position[position]
    return roles


def _columns(table: Table) -> str:
    if any(table.grid.header):
        return f"Its columns are {listed(table.grid.header)}"
    return f"It has no header, and its columns go by number, up to {len(table.grid.header)}"


def _guess(table: Table, roles: Roles, spare: list[str]) -> Roles:
    """The roles that headings left open, from the places and values of the `spare` columns."""
    has_time = not _TIMES.isdisjoint(roles)
    if not _SINGLES.isdisjoint(roles) or (has_time and (not spare or not COUNTS.isdisjoint(roles))):
        return {}
    first = spare[0] if spare else None
    if not COUNTS.isdisjoint(roles):  # the rest are covariates, unless the first is plainly time
        is_first = first and (len(spare) == 1 or table.positions[first] == 0)
        return (
            {"period_end": first}
            if first and is_first and (holds_dates(table, first) or _rises(_values(table, first)))
            else {}
        )
    if first is None:
        raise InputError(f"{table.grid.path} does not say which failures it holds. {_columns(table)}. {_ADVICE}")
    if len(spare) == 1 and holds_dates(table, first):
        return {"failure_time": first}

    # A running total beside its own terms adds nothing.
    numbers = {name: _values(table, name) for name in spare[:6] if not holds_dates(table, name)}
    totals = [
        name
        for name in spare[1:6]
        if name in numbers and any(_adds_up(numbers[other], numbers[name]) for other in numbers.keys() - {name})
    ]
    rest = [name for name in spare if name not in totals] or spare
    if has_time:
        if len(rest) == 1:
            return {"count": rest[0]}
    elif len(rest) == 1:
        return {_role_by_values(table, rest[0]): rest[0]}
    elif rest[0] in numbers and rest[1] in numbers and _is_numbering(numbers[rest[0]]):
        role = _role_by_values(table, rest[1])
        return {"period_end" if role == "count" else "number": rest[0], role: rest[1]}
    elif len(rest) == 2 and (
        rest[0] not in numbers or (np.diff(numbers[rest[0]]) >= 0).all() or (np.diff(numbers[rest[0]]) < 0).all()
    ):
        return {"period_end": rest[0], "count": rest[1]}
    raise InputError(f"{table.grid.path} does not say which failures it holds. {_columns(table)}. {_ADVICE}")


def _role_by_values(table: Table, column: str) -> str:
    """Counts are whole and tend to fall as testing goes on, whereas the times between failures tend to grow."""
    values = _values(table, column)
    is_whole = not (values % 1).any()
    if len(values) > 2 and (np.diff(values) >= 0).all() and values[-1] > values[0]:
        if is_whole:
            raise _two_readings(table, column, "never falls", "cumulative", "failure_time", "count", "between")
        return "failure_time"
    if not is_whole:
        return "between"
    half = len(values) // 2
    if len(values) > 2 and values[-half:].sum() >= values[:half].sum():
        raise _two_readings(table, column, "has whole numbers that tend to grow", "count", "between")
    return "count"


def _reconsider(table: Table, roles: Roles, chosen: Roles, spare: list[str]) -> None:
    """Change the roles that the values contradict, since tools use the same heading for different things."""

    def is_open(role: str) -> bool:
        return role in roles and role not in chosen and not holds_dates(table, roles[role])

    def heading(role: str) -> str:
        return core(_heading(table, roles[role])) if role in roles else ""

    is_rsrat = heading("period_end") == "time" and heading("count") in ("fault", "faults")
    if is_rsrat and (marks := [name for name in spare if fold(name) == "type"]):
        roles.setdefault("indicator", marks[0])
    for role in filter(is_open, ("period_end", "period")):
        steps = np.diff(_values(table, roles[role]))
        if "length" in roles or heading(role).startswith("periodend"):
            continue
        wavers = (steps > 0).sum() < 0.8 * len(steps) and not (steps[0] < 0 and (steps == steps[0]).all())
        if COUNTS.isdisjoint(roles):
            if _SINGLES.isdisjoint(roles) and heading(role) in ("time", "times", "t") and not spare:
                roles["between" if (steps < 0).sum() > 0.2 * len(steps) else "failure_time"] = roles.pop(role)
        elif "indicator" in roles or (wavers and (is_rsrat or (role == "period_end" and not steps.any()))):
            roles["length"] = roles.pop(role)

    if is_open("failure_time") and heading("failure_time").startswith(("timeto", "timesto")) and "between" not in roles:
        if (np.diff(_values(table, roles["failure_time"])) >= 0).all():
            raise _two_readings(table, roles["failure_time"], "never falls", "failure_time", "between")
        roles["between"] = roles.pop("failure_time")

    amount = next(filter(is_open, COUNTS), None) if len(COUNTS & roles.keys()) == 1 else None
    time = next((role for role in ("failure_time", "between", "period_end", "period") if role in roles), None)
    if amount and time and heading(amount) != "count" and _lists_each_failure(table, roles[amount], roles[time]):
        roles["number"] = roles.pop(amount)
        roles[time if time in _SINGLES else "failure_time"] = roles.pop(time)
        return
    if amount == "count":
        _check_not_totals(table, roles[amount], is_own=heading(amount) in ("count", "fc"))
    if "between" in roles and not COUNTS.isdisjoint(roles) and roles.keys().isdisjoint({*_TIMES, "failure_time"}):
        roles["length"] = roles.pop("between")


def _lists_each_failure(table: Table, amount: str, time: str) -> bool:
    """Whether the supposed counts run 1, 2, 3 and so on, beside times that do not."""
    values = _values(table, amount, whole=True)
    if len(values) < _TELLING_ROWS or values[0] != 1 or not _is_numbering(values) or holds_dates(table, time):
        return False
    return not _is_numbering(_values(table, time))


def _check_not_totals(table: Table, column: str, *, is_own: bool) -> None:
    """Counts that never fall may be running totals. Under our own heading, only a long and flattening rise is one."""
    steps = np.diff(counts := _values(table, column, whole=True))
    if len(counts) < _TELLING_ROWS or (steps < 0).any() or (steps > 0).mean() <= (0.5 if is_own else 0.25):
        return
    half = len(steps) // 2
    if not is_own or (len(counts) >= 2 * _TELLING_ROWS and 2 * steps[-half:].sum() < steps[:half].sum()):
        raise _two_readings(table, column, "never falls", "cumulative", "count")
    table.warnings.append(
        f"{table.grid.path}: the counts never fall, and were read as counts per period. If they are running totals, "
        f"head the column cumulative, or add {option(table, 'cumulative', column)}."
    )


def _two_readings(table: Table, column: str, why: str, *roles: str) -> InputError:
    values = _values(table, column, whole=True)
    totals = {"count": values.sum(), "cumulative": values[-1]}
    readings = (
        f"{MEANINGS[role]} ({totals.get(role, len(values)):,.0f} failures; {option(table, role, column)})"
        for role in roles
    )
    return InputError(
        f"{table.grid.path} does not say how to read {quoted(column)}, which {why}. It may hold "
        f"{', or '.join(readings)}. Add the option that is right."
    )


def _values(table: Table, column: str, *, whole: bool = False) -> Floats:
    """A column's numbers without the blanks."""
    values = table.numbers(column, whole=whole)
    return values[~np.isnan(values)]


def _adds_up(terms: Floats, totals: Floats) -> bool:
    return len(terms) == len(totals) and np.allclose(np.cumsum(terms), totals)


def _rises(values: Floats) -> bool:
    return bool((np.diff(values) > 0).all())


def _is_numbering(values: Floats) -> bool:
    return bool(len(values) and values[0] in (0, 1) and (np.diff(values) == 1).all())

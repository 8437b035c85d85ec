"""Reads the failures that a growth model is fitted to, in each of the forms that such data come in."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from features.core.errors import InputError
from features.core.files import PathLike
from features.core.periods import ONE_DAY, Days, Floats
from features.reading.names import Names, counted, listed, quoted, spellings
from features.reading.read_options import DEFAULTS, ReadOptions
from features.reading.table import Table, read_table
from features.reading.values.cells import Flags
from features.reading.values.dates import looks_like_date, parse_months
from features.reading.values.numbers import is_number
from features.sources.series.steps import DATE_HEADINGS, periods_from, periods_until

_NAMES: Names = {
    "cumulative": spellings(
        "Cumulative count, Cumulative counts, Cumulative failures, Cumulative defects, Cumulative faults, "
        "Cumulative bugs, Cum, Cum count, Cum failures, CFC, Running total, Count (cumulative), Failures (cumulative), "
        "Kumuliert, Cumul, Cumulé, Acumulado, 累計, 累计"
    ),
    "count": spellings(
        "Counts, Failures, Failure count, Defects, Defect count, Faults, Fault, Fault count, Bugs, Bug count, Reports, "
        "Errors, Issues, FC, Number of failures, Number of defects, Anzahl, Fehler, Nombre, Défauts, Cantidad, Fallos, "
        "Errores, Defectos, Falhas, Количество, Ошибки, 件数, 数量, 缺陷数"
    ),
    "between": spellings(
        "Time between failures, Times between failures, TBF, IF, Interfailure time, Interfailure times, Interfailure, "
        "Interarrival time"
    ),
    "failure_time": spellings(
        "Failure times, FT, Failure date, Failure dates, Time of failure, Created, Created at, Opened, Reported"
    ),
    "period_end": spellings(
        "Period ends, End, End date, Week ending, Month ending, Time, Times, T, Days, Weeks, Months, Hours, CPU hours, "
        "Test time, Timestamp, Zeit, Temps"
    ),
    "period": (*DATE_HEADINGS, *spellings("Interval, Period start, Start")),
    "indicator": (),
    "number": spellings("FN, Failure number, No, Nr, ID, Index, #"),
}
_TIMES = ("period_end", "period", "failure_time")
_LARGEST = 1e15
_ADVICE = (
    "Head the columns period_end and count (or cumulative), or head a single one failure_time or time_between_failures."
)


@dataclass(frozen=True)
class Failures:
    """The failures of a file, as counts in consecutive periods of which the first starts at 0.

    Attributes
    ----------
    period_ends : numpy.ndarray
        When each period ends; they rise. A failure whose time is known ends a period.
    counts : numpy.ndarray
        All the failures of each period, the `exact` ones among them. NaN is a gap.
    kind : str
        What the file held: counts, cumulative counts, failure dates, failure times, times between failures, or
        failure times and counts.
    unit : str
        "day" where the file has dates, and otherwise "period", the file's own unit.
    start : datetime.date or None
        The day from which time runs, where the file has dates.
    warnings : list of str
        Doubts about the file.
    exact : numpy.ndarray or None
        How many of each period's failures happened at its very end, which is Rsrat's `indicator`; more than 1 where
        times are tied. The rest of `counts` fell somewhere in the period. None if the file has only counts or dates.
    covariates : dict of str to numpy.ndarray
        The file's further columns of numbers, such as test effort, by heading: a value for each period, NaN if blank.
    """

    period_ends: Floats
    counts: Floats
    kind: str
    unit: str
    start: date | None
    warnings: list[str]
    exact: Floats | None = None
    covariates: dict[str, Floats] = field(default_factory=dict)

    @property
    def times(self) -> Floats:
        """The failure times that are known exactly, in order, a tied one as often as it occurs."""
        return np.empty(0) if self.exact is None else np.repeat(self.period_ends, self.exact.astype(int))


def read_failures(path: PathLike, options: ReadOptions = DEFAULTS) -> Failures:
    """Read counts per period, cumulative counts, or each failure's date, time or time since the one before."""
    table = read_table(path, options, _NAMES)
    if not len(table):
        raise InputError(f"{path} has no rows of data. Give a period_end and a count on each row.")
    if "indicator" in table and "count" in table and "period_end" in table:
        ends, exact = np.cumsum(_times(table, "period_end")), _times(table, "indicator")
        ends, at = np.unique(np.maximum(ends, ends[ends > 0].min(initial=np.inf)), return_inverse=True)
        counts = np.bincount(at, exact + _times(table, "count"))
        kind = "failure times and counts" if counts.sum() > exact.sum() else "times between failures"
        return Failures(ends, counts, kind, "period", None, table.warnings, np.bincount(at, exact))
    roles = _roles(table)
    if "count" in roles or "cumulative" in roles:
        return _grouped(table, roles)
    return _one_by_one(table, roles)


def _roles(table: Table) -> dict[str, str]:
    """The column for each role: by its heading, or where that is unknown, by its place."""
    roles = {name: name for name in _NAMES if name in table and name != "number"}
    spare = [name for name in table.others if table.holds_numbers(name) or _holds_dates(table, name)]
    has_time = any(name in roles for name in _TIMES)
    if roles.keys() & {"between", "failure_time"} or (
        has_time and (not spare or roles.keys() & {"count", "cumulative"})
    ):
        return roles
    if roles.keys() & {"count", "cumulative"}:
        guessed = dict(zip(["period_end"], spare, strict=False))
    elif len(spare) == (1 if has_time else 2):
        guessed = {"count": spare[0]} if has_time else {"period_end": spare[0], "count": spare[1]}
    elif len(spare) == 1 and _holds_dates(table, spare[0]):
        return {"failure_time": spare[0]}
    elif len(spare) == 1 and not (np.diff(table.numbers(spare[0], whole=True)) >= 0).all():
        guessed = {"count": spare[0]}
    else:
        present = f"its columns are {listed(table.grid.header)}" if any(table.grid.header) else "it has no header"
        raise InputError(f"{table.grid.path} does not say which failures it holds: {present}. {_ADVICE}")
    if guessed:
        readings = " and ".join(f"{quoted(column)} as {role}" for role, column in guessed.items())
        table.warnings.append(f"{table.grid.path}: read {readings}. If that is wrong: {_ADVICE}")
    return roles | guessed


def _holds_dates(table: Table, column: str) -> bool:
    cells = table.text(column)[:50]
    is_date = np.array([looks_like_date(cell) for cell in cells]) | ~np.isnat(parse_months(cells))
    if any(map(is_number, cells)):  # 20240131 and 45322 are dates only under a heading that says so
        heading = table.heading(column).lower()
        return bool(is_date.all()) and any(word in heading for word in ("date", "datum", "created", "month", "fecha"))
    return bool(is_date.any())


def _amounts(table: Table, column: str, *, whole: bool = False) -> Floats:
    values = table.numbers(column, whole=whole)
    table.refuse(column, values < 0, "is negative. Counts and times start at 0")
    table.refuse(column, values > _LARGEST, "is too large. Use a coarser unit")
    return values


def _times(table: Table, column: str) -> Floats:
    values = _amounts(table, column)
    table.refuse(column, np.isnan(values), "gives no time. Fill it in or remove the row")
    return values


def _grouped(table: Table, roles: dict[str, str]) -> Failures:
    is_cumulative = "count" not in roles
    amount = roles["cumulative" if is_cumulative else "count"]
    counts = _amounts(table, amount, whole=True)
    table.refuse(amount, np.nan_to_num(counts) % 1 > 0, "is not a whole number of failures")
    role = next((role for role in _TIMES if role in roles), None)
    starts, ends, origin = (
        _periods(table, role, roles[role]) if role else (*_numbered(np.arange(1.0, len(table) + 1)), None)
    )

    order = np.argsort(ends, kind="stable")
    starts, ends, counts = starts[order], ends[order], counts[order]
    if role:
        table.refuse(
            roles[role],
            _in_file_order(np.diff(ends, prepend=-1) == 0, order),
            "is listed twice. Give each period one row",
        )
    if is_cumulative:
        known = ~np.isnan(counts)
        falls = known & (counts < np.fmax.accumulate(counts))
        table.refuse(
            amount,
            _in_file_order(falls, order),
            "is less than an earlier total. For counts per period, head the column count",
        )
        # A total covers all the time since the last one, so a missing row leaves no gap.
        ends, counts = ends[known], np.diff(counts[known], prepend=0)
        starts = np.concatenate([[0.0], ends])[:-1]
    elif len(counts) >= 5 and (np.diff(counts) >= 0).all() and (np.diff(counts) > 0).mean() > 0.5:
        table.warnings.append(
            f"{table.grid.path}: the counts never fall, and were read as counts per period. "
            "If they are running totals, head the column cumulative."
        )
    if len(ends) and ends[0] == 0:
        if counts[0] > 0:
            raise InputError(
                f"{table.where(int(order[0]))}: a period cannot end at time 0. Give the time at each period's end."
            )
        starts, ends, counts = starts[1:], ends[1:], counts[1:]

    gaps = np.flatnonzero(starts[1:] > ends[:-1]) + 1
    ends, counts = np.insert(ends, gaps, starts[gaps]), np.insert(counts, gaps, np.nan)
    if missing := int(np.isnan(counts).sum()):
        table.warnings.append(
            f"{table.grid.path}: {counted(missing, 'gap')} without a count, taken as missing and not as zero. "
            "Write 0 for a period without failures."
        )
    kind = "cumulative counts" if is_cumulative else "counts"
    others = [name for name in table.others if name not in roles.values() and table.holds_numbers(name)]
    covariates = {name: table.numbers(name)[order] for name in others} if len(ends) == len(table) else {}
    return Failures(ends, counts, kind, "day" if origin else "period", origin, table.warnings, None, covariates)


def _in_file_order(flags: Flags, order: np.ndarray) -> Flags:
    return flags[np.argsort(order)]


def _periods(table: Table, role: str, column: str) -> tuple[Floats, Floats, date | None]:
    """Each row's start and end, and with dates, the day from which they are counted."""
    if _holds_dates(table, column):
        starts, ends = table.periods(column)
        if (ends == starts + ONE_DAY).all():
            starts, ends = periods_until(starts) if role == "period_end" else periods_from(starts)
        starts, ends = _closed_up(starts, ends)
        origin = starts.min()
        return (starts - origin).astype(float), (ends - origin).astype(float), origin.item()

    times = _times(table, column)
    steps = np.diff(times)
    if role == "period" and len(steps) and (times % 1 == 0).all() and np.median(np.abs(steps)) == 1:
        return *_numbered(times - times.min() + 1), None
    if (steps < 0).any() and (steps > 0).any() and len(np.unique(np.diff(np.sort(times)))) > 1:
        table.refuse(
            column,
            np.diff(times, prepend=0) < 0,
            "is earlier than the row above. Give the time at each period's end, not its length",
        )
    distinct = np.unique(times)
    return np.concatenate([[0.0], distinct])[np.searchsorted(distinct, times)], times, None


def _numbered(numbers: Floats) -> tuple[Floats, Floats]:
    return numbers - 1, numbers


def _closed_up(starts: Days, ends: Days) -> tuple[Days, Days]:
    """Periods of uneven length run on to the next one; only where a whole period would fit is there a gap."""
    distinct = np.unique(starts)
    following = distinct[np.minimum(np.searchsorted(distinct, starts) + 1, len(distinct) - 1)]
    is_near = (following > ends) & (following - ends < 0.8 * (ends - starts))
    return starts, np.where(is_near, following, ends)


def _one_by_one(table: Table, roles: dict[str, str]) -> Failures:
    role = next(role for role in ("failure_time", "between", "period_end", "period") if role in roles)
    column = roles[role]
    if role != "between" and _holds_dates(table, column):
        days = table.dates(column)
        if len(table.others) > 1:
            table.warnings.append(
                f"{table.grid.path}: every row counts as one failure. To count only a tracker's bugs, give it as "
                "--reports."
            )
        counts = np.bincount((days - days.min()).astype(int)).astype(float)
        ends = np.arange(1.0, len(counts) + 1)
        return Failures(ends, counts, "failure dates", "day", days.min().item(), table.warnings)

    if (
        role != "between"
        and role != "failure_time"
        and (table.heading(column).lower() not in ("time", "times", "t") or table.others)
    ):
        raise InputError(f"{table.grid.path} has no counts beside {quoted(table.heading(column))}. {_ADVICE}")
    times = _times(table, column)
    if role != "between":
        table.refuse(
            column,
            np.diff(times, prepend=0) < 0,
            "is earlier than the row above. If these are the times between failures, head the column "
            "time_between_failures",
        )
    times = np.cumsum(times) if role == "between" else times
    if not times.any():
        raise InputError(f"{table.grid.path}: every failure is at time 0. Give the time at which each happened.")
    ends, repeats = np.unique(np.maximum(times, times[times > 0].min()), return_counts=True)
    kind = "times between failures" if role == "between" else "failure times"
    return Failures(ends, repeats.astype(float), kind, "period", None, table.warnings, repeats.astype(float))

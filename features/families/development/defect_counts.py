"""Development predictors from the days on which bugs were reported and resolved."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from features.core.periods import DAYS_PER_MONTH, Coverage, Days, daily_edges
from features.core.predictor import Measurements, Predictor, Window
from features.counting.defects import Defects
from features.families.development.lines import main_line, older_line
from features.families.development.successors import SIGN_DAYS, recent_counts, share_to_come

_LATE_DAYS = 90
_SLOW_FADE_MONTHS = 12
_FAST_FADE_MONTHS = 1
_QUARTER_MONTHS = 3
_LEAST_DAYS_FOR_A_RATE = 7

PREDICTORS = [
    Predictor(name, "development", unit, definition)
    for name, unit, definition in (
        ("PeriodDays", "days", "Length of the development period."),
        ("MainLineDays", "days", "Days since the last release on the main line; missing on an older line."),
        ("DevelopmentDefects", "reports", "Bugs that name the release and were reported before it shipped."),
        ("LateDevelopmentDefects", "reports", f"Development defects reported in the last {_LATE_DAYS} days."),
        ("EarlierFieldDefects", "reports", "Field defects of earlier releases reported in the period."),
        ("PreviousFieldDefects", "reports", "Field defects of the previous release reported in the period."),
        ("BugsReported", "reports", "Bugs reported in the period, whichever release they name."),
        ("BugsResolved", "reports", "Bugs resolved in the period."),
        ("OpenBugs", "reports", "Bugs reported and not yet resolved at the end of the period."),
        ("BugInflow", "reports a month", "Rate of all bug reports; a day's weight falls by a factor e each year."),
        ("DevelopmentInflow", "reports a month", "Rate of the release's development defects, weighted as BugInflow."),
        (
            "FieldInflow",
            "reports a month",
            "Rate of field defects of earlier releases (for an older line, of that line), weighted as BugInflow.",
        ),
        ("RecentFieldInflow", "reports a month", "As FieldInflow, but a day's weight falls by a factor e each month."),
        ("RecentBugInflow", "reports a month", "As BugInflow, but a day's weight falls by a factor e each quarter."),
        ("RecordDays", "days", "Days since the reports begin."),
        ("SuccessorShare", "share", f"Share of the last {SIGN_DAYS} days' reports that name a release after this one."),
    )
]


def measure(defects: Defects, windows: Sequence[Window]) -> Measurements:
    """The values for each window. `windows` are those of every release so far, oldest first.

    A count over a stretch that is partly missing is scaled up to the whole, or left out if under half is observed.
    """
    on_main_line = main_line([window.release for window in windows])
    field_days = {w.release: _since(defects.days(w.release), w.end) for w in windows}
    lately = recent_counts(defects, [window.end for window in windows])
    rows = []
    for position, window in enumerate(windows):
        earlier = [other for other in windows[:position] if other.end < window.end]
        line = older_line(window.release, [other.release for other in earlier])
        values: dict[str, float | None] = {}
        if window.start:
            values["PeriodDays"] = (window.end - window.start).days
        if earlier and not line:
            last = max(other.end for other, main in zip(earlier, on_main_line, strict=False) if main)
            values["MainLineDays"] = (window.end - last).days
        known = replace(defects, created={window.release: defects.days(window.release)}, resolved={}).before(window.end)
        if known.coverage.start < known.coverage.end:
            values |= _counts(known, window, earlier, field_days) | _rates(known, window, earlier, line, field_days)
            values["RecordDays"] = (window.end - known.coverage.start).days
            names = [each.release for each in (*earlier, window)]
            values["SuccessorShare"] = share_to_come(lately[position], names)
        rows.append({name: float(value) for name, value in values.items() if value is not None})
    return Measurements(PREDICTORS, rows)


def _counts(
    known: Defects, window: Window, earlier: Sequence[Window], field_days: Mapping[str, Days]
) -> dict[str, float | None]:
    coverage, own = known.coverage, known.days(window.release)
    start = window.start or coverage.start
    values = {
        "DevelopmentDefects": len(own),
        "LateDevelopmentDefects": _count(own, coverage, window.end - timedelta(days=_LATE_DAYS), window.end),
        "BugsReported": _count(known.all_created, coverage, start, window.end),
    }
    if earlier:
        in_the_field = np.concatenate([field_days[other.release] for other in earlier])
        values["EarlierFieldDefects"] = _count(in_the_field, coverage, start, window.end)
        values["PreviousFieldDefects"] = _count(field_days[earlier[-1].release], coverage, start, window.end)
    if len(known.all_resolved):
        values["BugsResolved"] = _count(known.all_resolved, coverage, start, window.end)
        values["OpenBugs"] = max(len(known.all_created) - len(known.all_resolved), 0)
    return values


def _rates(
    known: Defects, window: Window, earlier: Sequence[Window], line: Sequence[str], field_days: Mapping[str, Days]
) -> dict[str, float | None]:
    coverage = known.coverage
    values = {
        "BugInflow": _rate(known.all_created, coverage, coverage.start, _SLOW_FADE_MONTHS),
        "RecentBugInflow": _rate(known.all_created, coverage, coverage.start, _QUARTER_MONTHS),
        "DevelopmentInflow": _rate(known.days(window.release), coverage, coverage.start, _SLOW_FADE_MONTHS),
    }
    if earlier:
        names = line or [other.release for other in earlier]
        days = np.concatenate([field_days[name] for name in names])
        values["FieldInflow"] = _rate(days, coverage, earlier[0].end, _SLOW_FADE_MONTHS)
        values["RecentFieldInflow"] = _rate(days, coverage, earlier[0].end, _FAST_FADE_MONTHS)
    return values


def _since(days: Days, start: date) -> Days:
    return days[np.searchsorted(days, np.datetime64(start, "D")) :]


def _daily(days: Days, coverage: Coverage, start: date, end: date) -> tuple[np.ndarray, np.ndarray]:
    """The count of each observed day from `start` up to `end`, and its distance from `start`."""
    edges = daily_edges(start, max(start, end))
    offsets = (days - edges[0]).astype(np.int64)
    counts = np.bincount(offsets[(offsets >= 0) & (offsets < len(edges) - 1)], minlength=len(edges) - 1)
    observed = np.flatnonzero(coverage.covers(edges))
    return counts[observed], observed


def _count(days: Days, coverage: Coverage, start: date, end: date) -> float | None:
    counts, _ = _daily(days, coverage, start, end)
    length = (end - start).days
    return counts.sum() * length / len(counts) if len(counts) and 2 * len(counts) >= length else None


def _rate(days: Days, coverage: Coverage, start: date, fade_months: float) -> float | None:
    """Reports a month over the observed days from `start`, older days weighing exponentially less."""
    counts, offsets = _daily(days, coverage, start, coverage.end)
    if len(counts) < _LEAST_DAYS_FOR_A_RATE:
        return None
    weights = np.exp(np.maximum((offsets - offsets[-1]) / (fade_months * DAYS_PER_MONTH), -50))
    return DAYS_PER_MONTH * float(weights @ counts / weights.sum())

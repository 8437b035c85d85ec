"""How much mail each list had in a development period, judged only by what was known when it ended."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from features.core.periods import ONE_DAY, ONE_MONTH, Days, Floats
from features.core.predictor import Window

#: A count is scaled up to the whole period if at least this share of it was observed, and is missing otherwise.
_LEAST_OBSERVED_SHARE = 0.5
#: Distinct senders cannot be scaled up, so they need the headers of nearly all messages.
_LEAST_SHARE_WITH_HEADERS = 0.9
#: An archive's empty months are absent, not quiet, if the months around them would put this many days of mail there.
_IMPLAUSIBLE_SILENCE = 8
_MONTHS_AROUND = 6
#: A list that had been silent this long when a period began is taken to be closed.
_CLOSED_AFTER = np.timedelta64(730, "D")


@dataclass(frozen=True)
class Activity:
    """One list in one period. `messages` is NaN where too little of the period was observed."""

    messages: float
    last_month: float  # in the last calendar month that was over
    seen: pd.DataFrame  # the period's single messages; a count table has none
    earlier_senders: np.ndarray
    has_gaps: bool


def activities(lists: Mapping[str, pd.DataFrame], window: Window) -> dict[str, Activity]:
    """The activity of each list that had begun by the window's end, and had not closed long before its start.

    There is none if no list has anything from the window: the archives had ended, however quiet the lists were.
    """
    if window.start is None or window.start >= window.end:
        return {}
    known = {name: rows[rows["end"] <= pd.Timestamp(window.end)] for name, rows in lists.items()}
    latest = {name: _days(rows["end"]).max() for name, rows in known.items() if len(rows)}
    start = np.datetime64(window.start)
    if not any(end > start for end in latest.values()):
        return {}
    open_lists = [name for name, end in latest.items() if end + _CLOSED_AFTER > start]
    return {name: _activity(known[name], window.start, window.end) for name in open_lists}


def total(lists: Iterable[Activity]) -> float:
    """The messages of all these lists; NaN if there is no list, or if one's count is missing."""
    counts = [activity.messages for activity in lists]
    return sum(counts) if counts else np.nan


def seen_messages(lists: list[Activity]) -> pd.DataFrame | None:
    """The single messages of these lists, if they are nearly all that there were."""
    if not sum(len(activity.seen) for activity in lists) >= _LEAST_SHARE_WITH_HEADERS * total(lists):
        return None
    if not any(len(activity.seen) or len(activity.earlier_senders) for activity in lists):
        return None
    return pd.concat([activity.seen for activity in lists])


def gap_notes(periods: list[dict[str, Activity]]) -> list[str]:
    """A note naming the lists whose months are partly absent."""
    names = sorted({name for lists in periods for name, activity in lists.items() if activity.has_gaps})
    if not names:
        return []
    return [
        f"Some months of mail are absent for {', '.join(names)}. A period's count is scaled up from the months at "
        "hand, and is missing where they are less than half of it."
    ]


def _days(column: pd.Series) -> Days:
    return column.to_numpy().astype("datetime64[D]")


def _activity(known: pd.DataFrame, start: date, end: date) -> Activity:
    dates, single = _days(known["date"]), known["threads"].notna().to_numpy()
    first, last = np.datetime64(start, "D"), np.datetime64(end, "D")
    months = np.arange(
        min(dates.min(), first).astype("datetime64[M]"), (last - ONE_DAY).astype("datetime64[M]") + 2 * ONE_MONTH
    )
    edges = months.astype("datetime64[D]")
    month = np.searchsorted(edges, dates, side="right") - 1
    lengths = np.diff(edges).astype(float)
    inside = np.diff(np.clip(edges, first, last)).astype(float)  # each month's days within the period
    elapsed = np.diff(np.minimum(edges, last)).astype(float) / lengths

    # Where a month has both, the table's count holds: an archive may be a mere sample.
    tabled = np.full(len(lengths), np.nan)
    tabled[month[~single]] = known["messages"].to_numpy()[~single]
    is_tabled = ~np.isnan(tabled)
    in_period = single & (dates >= first)
    whole = np.where(is_tabled, tabled, np.bincount(month[single], minlength=len(lengths)))
    counts = np.where(is_tabled, tabled * inside / lengths, np.bincount(month[in_period], minlength=len(lengths)))
    mail_days = np.histogram(np.unique(dates[single]).astype(int), edges.astype(int))[0].astype(float)
    observed = is_tabled | (mail_days > 0)
    observed |= _quiet_months(observed, mail_days, elapsed)

    share = inside[observed].sum() / inside.sum()
    over = np.flatnonzero((elapsed == 1) & (inside > 0))
    return Activity(
        messages=float(counts[observed].sum() / share) if share >= _LEAST_OBSERVED_SHARE else np.nan,
        last_month=float(whole[over[-1]]) if len(over) and observed[over[-1]] else np.nan,
        seen=known[in_period],
        earlier_senders=known["sender"][single & ~in_period].unique(),
        has_gaps=not observed[over].all(),
    )


def _quiet_months(observed: np.ndarray, mail_days: Floats, elapsed: Floats) -> np.ndarray:
    """The empty months of an archive that are few enough, for so quiet a list, to be real zeros.

    Days with mail are counted rather than messages, which come in bursts.
    """
    quiet = np.zeros(len(observed), dtype=bool)
    filled = np.flatnonzero(observed)
    for begin, stop in np.flatnonzero(np.diff(np.r_[False, ~observed, False])).reshape(-1, 2):
        around = np.r_[
            max(begin - _MONTHS_AROUND, filled[0]) : begin, stop : min(stop + _MONTHS_AROUND, filled[-1] + 1)
        ]
        around = around[(mail_days[around] > 0) | ~observed[around]]
        rate = mail_days[around].sum() / max(elapsed[around].sum(), 1)
        borders_archive = mail_days[max(begin - 1, 0) : stop + 1].any()
        quiet[begin:stop] = borders_archive and rate * elapsed[begin:stop].sum() < _IMPLAUSIBLE_SILENCE
    return quiet

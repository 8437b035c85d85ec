"""Works out the periods that a column of dates stands for."""

import numpy as np

from features.core.periods import ONE_DAY, Days
from features.reading.names import spellings

DATE_HEADINGS = spellings(
    "Date, Month, Week, Day, Period, Datum, Monat, Woche, Tag, Mois, Semaine, Jour, Période, Fecha, Mes, Semana, Día, "
    "Periodo, Data, Mese, Settimana, Maand, Дата, Месяц, Неделя, День, 日付, 年月, 月, 週, 日期, 月份, 周, 날짜"
)


def periods_from(days: Days) -> tuple[Days, Days]:
    """The periods that dates label, as first days and the days after their last.

    Firsts of months begin a month (or a quarter, if three apart), and last days of months end one. Other dates begin
    a period as long as the smallest step between them.
    """
    if len(np.unique(days)) < 2:
        return days, days + ONE_DAY
    if _are_firsts(days):
        return days, _step(days, 1)
    if _are_firsts(days + ONE_DAY):
        return _step(days + ONE_DAY, -1), days + ONE_DAY
    return days, _step(days, 1)


def periods_until(days: Days) -> tuple[Days, Days]:
    """The periods that end on these dates, each beginning where the one before it ends."""
    ends = days if len(np.unique(days)) > 1 and _are_firsts(days) else days + ONE_DAY
    distinct = np.unique(ends)
    edges = np.concatenate([_step(distinct, -1)[:1], distinct])
    return edges[np.searchsorted(distinct, ends)], ends


def _are_firsts(days: Days) -> bool:
    return bool((days == days.astype("datetime64[M]")).all())


def _step(days: Days, direction: int) -> Days:
    """The days moved by the smallest step between them, in months if they all fall on one day of the month."""
    months = days.astype("datetime64[M]")
    into_month = days - months
    if len(np.unique(days)) < 2:
        return days + direction * ONE_DAY
    if (into_month == into_month[0]).all():
        return (months + direction * np.diff(np.unique(months)).min()).astype("datetime64[D]") + into_month
    return days + direction * np.diff(np.unique(days)).min()

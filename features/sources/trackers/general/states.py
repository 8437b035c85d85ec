"""Which statuses mean that a report is still open, and what follows from that."""

from collections.abc import MutableMapping

import numpy as np

from features.reading.names import fold, folded, spellings
from features.reading.values.cells import Flags, Texts, each

#: The headings of the status, for the trackers whose exports need it.
STATUS = spellings(
    "Status, Bug status, State, Statut, Estado, Situação, Stato, Stav, Статус, ステータス, 状态, 狀態, 상태"
)
_OPEN = folded(
    spellings(
        "New, Open, Opened, Reopened, Unconfirmed, Confirmed, Assigned, Accepted, In progress, Feedback, Neu, Offen, "
        "Wiedereröffnet, In Bearbeitung, Nouveau, Ouvert, Rouvert, En cours, Nueva, Abierta, Reabierta, En curso, "
        "Nova, Aberto, Reaberto, Em andamento, Nuovo, Aperta, Riaperta, Heropend, Nowy, Otwarty, Otevřený, Öppen, "
        "Новая, Открыта, Переоткрыта, В работе, 新規, 進行中, 差し戻し, 新建, 进行中, 未处理, 重新打开, 신규, 진행"
    )
)


def are_open(statuses: Texts) -> Flags:
    """Which statuses are known to be open ones."""
    return each(lambda status: fold(status) in _OPEN, statuses, bool)


def mark_duplicates(columns: MutableMapping[str, Texts]) -> None:
    """Use up `outcome`, the status in a tracker without resolutions, where only it can say that one is a duplicate."""
    if (statuses := columns.pop("outcome", None)) is not None and "resolution" not in columns:
        columns["resolution"] = each(lambda status: status if fold(status) == "duplicate" else "", statuses)


def clear_open(columns: MutableMapping[str, Texts]) -> None:
    """Blank the resolutions of open reports. Redmine keeps a reopened issue's closing date, and Mantis says "open"."""
    if (witness := columns.get("status", columns.get("resolution"))) is not None and (found := are_open(witness)).any():
        for name in columns.keys() & {"resolved", "resolution"}:
            columns[name] = np.where(found, "", columns[name])

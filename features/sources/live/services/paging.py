"""What a tracker's module offers: its reports page by page, from any point at which a run stopped."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol

from features.sources.live.address import Address
from features.sources.live.client import Client, Record

#: Where to go on from, in JSON's types. Empty at the start.
Cursor = dict[str, Any]


@dataclass(frozen=True)
class Page:
    """Some reports, and the cursor after them; None after the last page."""

    records: list[Record]
    cursor: Cursor | None


class Tracker(Protocol):
    """A module that reads one kind of tracker."""

    #: The key that holds the reports in the tracker's JSON, or None for a bare list.
    WRAPPER: str | None

    def page(self, client: Client, address: Address, since: datetime | None, cursor: Cursor) -> Page:
        """The page at `cursor` of all reports, or of those changed from `since` on."""

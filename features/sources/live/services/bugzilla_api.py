"""Bugzilla's search for bugs."""

from datetime import datetime

from features.core.errors import SourceError
from features.sources.live.address import Address
from features.sources.live.client import Client, RefusedError
from features.sources.live.services.paging import Cursor, Page

WRAPPER: str | None = "bugs"

_FIELDS = (
    "id,summary,product,component,version,type,severity,status,resolution,is_open,platform,op_sys,keywords,"
    "target_milestone,creator,creation_time,last_change_time,cf_last_resolved"
)
_MOST_REPEATS = 3


def page(client: Client, address: Address, since: datetime | None, cursor: Cursor) -> Page:
    """The server caps `limit` silently, so only an empty page is the end."""
    if not cursor and client.credentials.headers:
        _check_key(client, address)
    offset = cursor.get("offset", 0)
    query = [*address.query, ("include_fields", _FIELDS), ("order", "bug_id"), ("limit", 1000), ("offset", offset)]
    if since:
        query.append(("last_change_time", f"{since:%Y-%m-%dT%H:%M:%SZ}"))
    bugs = client.ask(f"{address.base}/bug", query).records("bugs")
    if not bugs:
        return Page([], None)
    repeats = cursor["repeats"] + 1 if cursor and bugs[-1]["id"] == cursor["last"] else 0
    if repeats >= _MOST_REPEATS:
        raise SourceError(f"{client.host} gives the same bugs for every offset. Export them from its search page.")
    return Page(bugs, {"offset": offset + len(bugs), "last": bugs[-1]["id"], "repeats": repeats})


def _check_key(client: Client, address: Address) -> None:
    """A server that does not read the key's header would leave the private bugs out without a word."""
    try:
        client.ask(f"{address.base}/whoami")
    except RefusedError as error:
        if error.status not in (401, 404):
            raise
        raise SourceError(
            f"{client.host} did not accept BUGZILLA_TOKEN. The key may be wrong, or this Bugzilla takes keys only in "
            "the URL, where logs would keep them. Unset it to read the public bugs, or export from the search page."
        ) from None

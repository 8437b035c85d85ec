"""GitLab's list of a project's issues."""

from datetime import datetime

from features.sources.live.address import Address
from features.sources.live.client import Client, RefusedError
from features.sources.live.services.paging import Cursor, Page

WRAPPER: str | None = None


def page(client: Client, address: Address, since: datetime | None, cursor: Cursor) -> Page:
    """Keyset paging where the server has it. Else offsets, started afresh from the last issue at the offset limit."""
    query = [("scope", "all"), ("order_by", "created_at"), ("sort", "asc"), ("per_page", "100")]
    if since:
        query.append(("updated_after", f"{since:%Y-%m-%dT%H:%M:%SZ}"))
    url, reached, anchor = f"{address.base}/issues", cursor.get("reached"), cursor.get("anchor")
    try:
        answer = client.ask(cursor["link"]) if cursor else client.ask(url, [*query, ("pagination", "keyset")])
    except RefusedError as error:
        # 405 means either that there is no keyset paging, or that the offset is too large.
        if error.status != 405 or (cursor and reached == anchor):
            raise
        anchor = reached
        answer = client.ask(url, [*query, ("created_after", anchor)] if anchor else query)
    issues = answer.records()
    if not issues or not answer.next_link:
        return Page(issues, None)
    return Page(issues, {"link": answer.next_link, "reached": issues[-1].get("created_at"), "anchor": anchor})

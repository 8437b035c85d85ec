"""GitHub's list of a repository's issues."""

from datetime import datetime

from features.sources.live.address import Address
from features.sources.live.client import Client
from features.sources.live.services.paging import Cursor, Page

WRAPPER: str | None = None


def page(client: Client, address: Address, since: datetime | None, cursor: Cursor) -> Page:
    """Oldest first, so that new issues shift no page. Links are followed unchanged: deep page numbers are refused."""
    if cursor:
        answer = client.ask(cursor["link"])
    else:
        query = [("state", "all"), ("sort", "created"), ("direction", "asc"), ("per_page", "100")]
        if since:
            query.append(("since", f"{since:%Y-%m-%dT%H:%M:%SZ}"))
        answer = client.ask(f"{address.base}/issues", query)
    issues = [record for record in answer.records() if "pull_request" not in record]
    return Page(issues, {"link": answer.next_link} if answer.next_link else None)

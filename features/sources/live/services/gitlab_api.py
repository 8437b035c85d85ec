"""GitLab's list of a project's issues."""

import re
from datetime import datetime
from urllib.parse import SplitResult, parse_qsl, quote, unquote

from features.sources.live.address import Address, departures, origin_of
from features.sources.live.client import Client, RefusedError
from features.sources.live.services.paging import Cursor, Page

EXAMPLE = "https://gitlab.com/GROUP/PROJECT"
WRAPPER: str | None = None

_API = "/api/v4/projects/"
#: A filter's name in a page's address -> its name in the API. Each can also be negated.
_NEGATABLE = {"label_name": "labels", "milestone_title": "milestone"} | {
    name: name for name in ("labels", "milestone", "author_username", "author_id", "assignee_username", "assignee_id")
}
_FILTERS = (
    _NEGATABLE
    | {f"not[{page}]": f"not[{api}]" for page, api in _NEGATABLE.items()}
    | {name: name for name in ("search", "in", "confidential", "issue_type", "state")}
    | {"type": "issue_type"}
)
_LAYOUT = re.compile(r"sort|order_by|scope|show|pagination|cursor|utf8|ref_type|\w*page\w*")


def recognises(url: SplitResult) -> bool:
    """Whether this is on gitlab.com, or has the form of GitLab's pages or API."""
    return url.hostname == "gitlab.com" or "/-/" in url.path or _API in url.path


def locate(url: SplitResult) -> Address | None:
    """The project's API, and the page's filters by the API's names."""
    if match := re.match(rf".*{_API}[^/]+", url.path):
        base = origin_of(url) + match[0]
    else:
        project = re.sub(r"(/-/.*|/issues/?|\.git|/)$", "", unquote(url.path)).strip("/")
        if "/" not in project or project.startswith("groups/"):
            return None
        base = origin_of(url) + _API + quote(project, safe="")
    query: dict[str, str] = {}
    open_only, unusable = [], re.findall(r"/-/((?:milestones|boards)/\d+)", url.path)
    for key, value in parse_qsl(url.query):
        name = _FILTERS.get(key.removesuffix("[]"), "")
        if _LAYOUT.fullmatch(key) or (name, value) == ("state", "all"):
            continue
        if name == "state" and value != "closed":
            open_only.append(f"{key}={value}")
        elif name.endswith(("labels", "[labels]")):
            query[name] = f"{query[name]},{value}" if name in query else value
        elif name in ("confidential", "issue_type") and name not in query:
            query[name] = {"yes": "true", "no": "false"}.get(value, value.lower())
        elif name and name not in query:
            query[name] = value
        else:
            unusable.append(f"{key}={value}")
    return Address("gitlab", base, tuple(sorted(query.items())), departures(open_only, unusable))


def page(client: Client, address: Address, since: datetime | None, cursor: Cursor) -> Page:
    """Keyset paging where the server has it. Else offsets, started afresh from the last issue at the offset limit."""
    query = [*address.query, ("scope", "all"), ("order_by", "created_at"), ("sort", "asc"), ("per_page", "100")]
    if since:
        query.append(("updated_after", f"{since:%Y-%m-%dT%H:%M:%SZ}"))
    places, reached, anchor = _places(address), cursor.get("reached"), cursor.get("anchor")
    try:
        answer = client.ask(cursor["link"]) if cursor else client.ask_any(places, [*query, ("pagination", "keyset")])
    except RefusedError as error:
        # 405 means either that there is no keyset paging, or that the offset is too large.
        if error.status != 405 or (cursor and reached == anchor):
            raise
        anchor = reached
        answer = client.ask_any(places, [*query, ("created_after", anchor)] if anchor else query)
    issues = answer.records()
    if not issues or not answer.next_link:
        return Page(issues, None)
    return Page(issues, {"link": answer.next_link, "reached": issues[-1].get("created_at"), "anchor": anchor})


def _places(address: Address) -> list[str]:
    """GitLab may be served under a sub-path, and an address does not show where that ends and the group begins."""
    root, _, project = address.base.rpartition(_API)
    parts = project.split("%2F")
    splits = range(1 if root == "https://gitlab.com" else max(len(parts) - 1, 1))
    return [f"{'/'.join([root, *parts[:split]])}{_API}{'%2F'.join(parts[split:])}/issues" for split in splits]

"""GitHub's list of a repository's issues."""

import re
from datetime import datetime
from urllib.parse import SplitResult, parse_qsl, unquote

from features.sources.live.address import Address, Query, departures, origin_of
from features.sources.live.client import Client, Record
from features.sources.live.services.paging import Cursor, Page

EXAMPLE = "https://github.com/OWNER/REPO"
WRAPPER: str | None = None

#: A qualifier of GitHub's search -> the field of an issue that it reads, and the key of the name there.
_FIELDS = {
    "label": ("labels", "name"),
    "milestone": ("milestone", "title"),
    "type": ("type", "name"),
    "author": ("user", "login"),
    "assignee": ("assignees", "login"),
}
#: The filters that the API applies, and the pages that stand for one.
_PARAMETERS = ("labels", "milestone", "type", "creator", "assignee", "mentioned")
_PAGES = {"labels": "labels", "milestone": "milestone", "issues/created_by": "creator", "issues/assigned": "assignee"}
_OTHER_PAGE = re.compile(r"^(?:milestones|projects|issues/views|issues/mentioned)/[^/]+")
_LAYOUT = ("page", "per_page", "sort", "direction", "after", "utf8", "tab")
_TERM = re.compile(r'(?:"[^"]*"|[^\s"])+')
_WEB_HOSTS = ("github.com", "www.github.com")


def recognises(url: SplitResult) -> bool:
    """Whether this is on GitHub, or has the form of its API."""
    by_path = re.match(r"(/api/v3)?/repos/[^/]+/[^/]+", url.path) and "/-/" not in url.path
    return url.hostname in (*_WEB_HOSTS, "api.github.com") or bool(by_path)


def locate(url: SplitResult) -> Address | None:
    """The repository's API. The query holds the API's parameters, and search terms, whose keys end in a colon."""
    match = re.match(r"((?:/api/v3)?/repos(?=/[^/]+/[^/]))?/([\w.-]+/[\w.-]+?)(?:\.git)?(?:/|$)", url.path)
    if match is None or match[2].lower().startswith(("orgs/", "users/")):
        return None
    root = f"{origin_of(url)}{match[1] or '/api/v3/repos'}"
    if url.hostname in _WEB_HOSTS:
        root = "https://api.github.com/repos"
    rest = url.path[match.end() :]
    given = [(key, unquote(rest[len(path) + 1 :])) for path, key in _PAGES.items() if rest.startswith(f"{path}/")]
    query, terms, open_only, unusable = [], [], [], _OTHER_PAGE.findall(rest)
    for key, value in given + parse_qsl(url.query):
        if key in _PARAMETERS:
            query += [(key, value)] if value else []
        elif key == "state":
            terms.append(f"state:{value}")
        elif key == "q" and re.search(r"[()]|\b(OR|NOT)\b", re.sub(r'"[^"]*"', "", value)):
            unusable.append(value)
        elif key == "q":
            terms += _TERM.findall(value)
        elif key not in _LAYOUT:
            unusable.append(f"{key}={value}")
    for term in terms:
        key, _, value = term.casefold().partition(":")
        if key in ("is", "state") and value == "open":
            open_only.append(term)
        elif key in ("is", "state") and value == "closed":
            query.append(("state", value))
        elif (key, value) in (("is", "issue"), ("type", "issue"), ("state", "all"), ("and", "")) or key == "sort":
            continue
        elif key == "no" and value in _FIELDS:
            query.append((f"{value}:", ""))
        elif key.removeprefix("-") in _FIELDS and value not in ("", "@me", "*"):
            query.append((f"{key}:", value))
        else:
            unusable.append(term)
    return Address("github", f"{root}/{match[2].lower()}", tuple(sorted(query)), departures(open_only, unusable))


def page(client: Client, address: Address, since: datetime | None, cursor: Cursor) -> Page:
    """Oldest first, so that new issues shift no page. Links are followed unchanged: deep page numbers are refused."""
    if cursor:
        answer = client.ask(cursor["link"])
    else:
        query = {"state": "all", "sort": "created", "direction": "asc", "per_page": "100"}
        required = (value.strip('"') for key, value in address.query if key == "label:" and "," not in value)
        query["labels"] = ",".join(required)  # spares requests
        query |= {key: value for key, value in address.query if not key.endswith(":")}
        if since:
            query["since"] = f"{since:%Y-%m-%dT%H:%M:%SZ}"
        answer = client.ask(f"{address.base}/issues", [(key, value) for key, value in query.items() if value])
    issues = [record for record in answer.records() if "pull_request" not in record and _meets(record, address.query)]
    return Page(issues, {"link": answer.next_link} if answer.next_link else None)


def _meets(issue: Record, query: Query) -> bool:
    """Whether it meets every search term. A term lists names of which it must have one, or no name for `no:`."""
    for key, value in query:
        if key.endswith(":"):
            field, name = _FIELDS[key.strip("-:")]
            held = issue.get(field) or []
            items = held if isinstance(held, list) else [held]
            names = {str(item.get(name) if isinstance(item, dict) else item).casefold() for item in items}
            wanted = {each.strip('"') for each in re.findall(r'"[^"]*"|[^,]+', value)}
            if (bool(names & wanted) if wanted else not names) == key.startswith("-"):
                return False
    return True

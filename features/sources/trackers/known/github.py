"""GitHub: REST and GraphQL answers, `gh issue list --json`, and tables made from them."""

from features.reading.names import spellings
from features.reading.records import Record, text_of
from features.sources.trackers import bugs
from features.sources.trackers.general.report_address import is_pull_request
from features.sources.trackers.tracker import LEFT_OUT, JsonForm, Report, TableForm, Tracker

_OWN_KEYS = frozenset({"title", "labels", "state", "createdAt", "created_at", "html_url"})
_OF_PULL_REQUESTS = ("pull_request", "head", "headRefName", "mergedAt", "merged_at", "isDraft")


def _is_header(keys: frozenset[str]) -> bool:
    return {"createdat", "labels"} <= keys and bool(keys & {"number", "htmlurl"})


def _has_pull_request(issue: Record) -> bool:
    """In old backups every issue has a `pull_request`, whose addresses are null unless it is one."""
    link = issue.get("pull_request")
    if isinstance(link, dict) and link and not any(link.values()):
        return False
    return any(issue.get(key) is not None for key in _OF_PULL_REQUESTS)


def _report(issue: Record) -> Report:
    address = text_of(issue.get("html_url") or issue.get("url"))
    if is_pull_request(address) or (not issue.keys().isdisjoint(_OF_PULL_REQUESTS) and _has_pull_request(issue)):
        return {LEFT_OUT: "pull requests"}
    reason = text_of(issue.get("state_reason") or issue.get("stateReason")).lower()
    return {
        "id": issue.get("number"),
        "created": issue.get("created_at") or issue.get("createdAt"),
        "resolved": issue.get("closed_at") or issue.get("closedAt"),
        "updated": issue.get("updated_at") or issue.get("updatedAt"),
        "type": issue.get("type") or issue.get("issueType"),
        "resolution": "" if reason == "reopened" else reason,
        "reporter": issue.get("user") or issue.get("author"),
        "labels": issue.get("labels"),
        "milestone": issue.get("milestone"),
        "status": issue.get("state"),
        "title": issue.get("title"),
        "description": issue.get("body"),
        "project": address,
    }


GITHUB = Tracker(
    name="github",
    title="GitHub",
    remedy="Export with `gh issue list --state all --limit 100000 "
    "--json number,title,createdAt,updatedAt,closedAt,labels,milestone,author,body,url,state,stateReason,issueType`. "
    "An older gh lacks issueType; leave it out.",
    bug_rule=bugs.by_label,
    closed_too="Export with --state all, or state=all in the address.",
    caps=frozenset({30, 100, 1000}),
    table=TableForm(_is_header, {"project": spellings("html_url, URL, Repository, Repo")}),
    json=JsonForm(
        lambda record: "number" in record and not _OWN_KEYS.isdisjoint(record) and "created" not in record, _report
    ),
)

"""GitLab: REST and GraphQL answers, the issues of a project export, and the CSV that it sends by mail."""

from features.reading.records import Record, dig
from features.sources.trackers import bugs
from features.sources.trackers.general.states import STATUS
from features.sources.trackers.tracker import LEFT_OUT, JsonForm, Report, TableForm, Tracker


def _is_header(keys: frozenset[str]) -> bool:
    return bool(keys & {"iid", "createdatutc", "authorusername"}) or {"issueid", "confidential"} <= keys


def _report(issue: Record) -> Report:
    if "source_branch" in issue:
        return {LEFT_OUT: "pull requests"}
    links = issue.get("label_links")
    return {
        "id": issue.get("iid"),
        "created": issue.get("created_at") or issue.get("createdAt"),
        "resolved": issue.get("closed_at") or issue.get("closedAt"),
        "updated": issue.get("updated_at") or issue.get("updatedAt"),
        "type": issue.get("issue_type") or issue.get("type"),
        "resolution": "duplicate" if dig(issue, "_links", "closed_as_duplicate_of") else "",
        "severity": None if issue.get("severity") == "UNKNOWN" else issue.get("severity"),
        "reporter": issue.get("author") or issue.get("author_id"),
        "labels": [dig(link, "label") for link in links] if isinstance(links, list) else issue.get("labels"),
        "milestone": issue.get("milestone"),
        "status": issue.get("state"),
        "title": issue.get("title"),
        "description": issue.get("description"),
        "project": issue.get("web_url") or issue.get("webUrl") or issue.get("project_id"),
    }


GITLAB = Tracker(
    name="gitlab",
    title="GitLab",
    remedy="In GitLab's list of issues, choose Export as CSV and keep the column Created At (UTC), or save the "
    "answers of /api/v4/projects/ID/issues.",
    bug_rule=bugs.by_label,
    closed_too="Choose the tab All before you export.",
    caps=frozenset({20, 100}),
    table=TableForm(
        _is_header, {"id": ("IID", "Issue ID", "ID"), "status": STATUS, "project": ("URL", "web_url", "Project ID")}
    ),
    json=JsonForm(lambda record: "iid" in record, _report),
)

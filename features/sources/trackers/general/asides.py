"""Tells the records that backups keep beside the reports, and that are dated too: comments, events and the like."""

from features.reading.records import Record

ERROR_STUBS = "error stubs without data"

#: Only a report has one of these, or else a milestone.
_OF_REPORTS = frozenset({"title", "summary", "subject", "number", "iid", "key", "fields", "ticket_num"})
#: What a record without those is, if it has all the keys.
_UNTITLED = (
    ("comments", {"issue_url"}),
    ("comments", {"pull_request_url"}),
    ("comments", {"noteable_type"}),
    ("comments", {"bug_id", "text"}),
    ("comments", {"body", "author_association"}),
    ("comments", {"body", "authorAssociation"}),
    ("comments", {"content", "issue"}),
    ("events", {"event", "actor"}),
    ("events", {"event", "node_id"}),
    ("releases", {"tag_name"}),
)
_MILESTONES = ({"open_issues", "closed_issues"}, {"iid", "start_date", "expired"})
_GONE = ("Not Found", "404 Not found", "This issue was deleted", "Moved Permanently")

KINDS = frozenset({*dict(_UNTITLED), "milestones"})


def aside(record: Record) -> str | None:
    """What a record is, in the plural, if it is plainly no report."""
    keys = record.keys()
    if not _OF_REPORTS.isdisjoint(keys):
        return "milestones" if any(keys >= marks for marks in _MILESTONES) else None
    if record.get("message") in _GONE and "documentation_url" in keys:
        return ERROR_STUBS
    return next((kind for kind, marks in _UNTITLED if keys >= marks), None)

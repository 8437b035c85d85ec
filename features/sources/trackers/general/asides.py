"""Tells the records that backups keep beside the reports, and that are dated too: comments, events and the like."""

from collections.abc import Iterable

from features.reading.records import Record

ERROR_STUBS = "error stubs without data"

#: Only a report has one of these, or else what `_TITLED` lists.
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
    ("events", {"transactionType"}),
    ("events", {"objectPHID", "dateCreated"}),
    ("events", {"whatchanged"}),
    ("releases", {"tag_name"}),
)
_TITLED = (
    ("milestones", {"open_issues", "closed_issues"}),
    ("milestones", {"iid", "start_date", "expired"}),
    ("attachments", {"bug_id", "content_type"}),
    ("comments", {"bug_attachments_collection_link"}),
)
_GONE = ("Not Found", "404 Not found", "This issue was deleted", "Moved Permanently")

KINDS = frozenset(dict(_UNTITLED + _TITLED))


def aside(record: Record) -> str | None:
    """What a record is, in the plural, if it is plainly no report."""
    keys = record.keys()
    if not _OF_REPORTS.isdisjoint(keys):
        return _first_kind(record, _TITLED)
    if record.get("message") in _GONE and "documentation_url" in keys:
        return ERROR_STUBS
    return _first_kind(record, _UNTITLED)


def _first_kind(record: Record, kinds: Iterable[tuple[str, set[str]]]) -> str | None:
    for kind, marks in kinds:
        if record.keys() >= marks:
            return kind
    return None

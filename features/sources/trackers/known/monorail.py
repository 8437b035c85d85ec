"""Monorail and Google Code: the CSV of a list of issues, and the issues of the Google Code Archive."""

from features.reading.records import Record, dig
from features.sources.trackers import bugs
from features.sources.trackers.general.states import STATUS
from features.sources.trackers.tracker import JsonForm, Report, TableForm, Tracker


def _report(issue: Record) -> Report:
    """The report itself is an archived issue's first comment."""
    comments = issue.get("comments")
    first = comments[0] if isinstance(comments, list) and comments else None
    return {
        "id": issue.get("id"),
        "created": dig(first, "timestamp"),
        "reporter": dig(first, "commenterId"),
        "outcome": issue.get("status"),
        "labels": issue.get("labels"),
        "title": issue.get("summary"),
        "description": dig(first, "content"),
    }


MONORAIL = Tracker(
    name="monorail",
    title="Monorail",
    remedy="Search among All issues, add the column Opened (&colspec=ID+Type+Opened+Closed+Summary), and choose CSV.",
    bug_rule=bugs.by_label,
    caps=frozenset({100}),
    table=TableForm(lambda keys: "alllabels" in keys, {"outcome": STATUS}),
    json=JsonForm(lambda record: "stars" in record and record.keys() >= {"summary", "comments", "labels"}, _report),
)

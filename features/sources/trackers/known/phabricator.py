"""Phabricator and Phorge: the answers of `maniphest.search` and `maniphest.query`."""

from features.reading.records import Record, dig, text_of
from features.sources.trackers import bugs
from features.sources.trackers.tracker import JsonForm, Report, Tracker


def _report(task: Record) -> Report:
    """Every record is of the type TASK; only a subtype says more."""
    fields = task["fields"] if isinstance(task.get("fields"), dict) else task
    status, closed = fields.get("status"), fields.get("dateClosed")
    return {
        "id": task.get("id"),
        "created": fields.get("dateCreated"),
        "resolved": closed,
        "updated": fields.get("dateModified"),
        "type": "" if fields.get("subtype") == "default" else fields.get("subtype"),
        "resolution": (dig(status, "value") or status) if closed or fields.get("isClosed") else "",
        "priority": fields.get("priority"),
        "reporter": fields.get("authorPHID"),
        "title": fields.get("name") or fields.get("title"),
        "description": fields.get("description"),
    }


PHABRICATOR = Tracker(
    name="phabricator",
    title="Phabricator",
    remedy="Save every page of `maniphest.search`, whose tasks have dateCreated.",
    bug_rule=bugs.all_but_requests,
    caps=frozenset({100}),
    json=JsonForm(lambda record: "phid" in record and text_of(record["phid"]).startswith("PHID-TASK"), _report),
)

"""Trac: queries and reports as comma- or tab-delimited text, and dumps of its ticket table."""

from features.sources.trackers import bugs
from features.sources.trackers.headings import CREATED
from features.sources.trackers.tracker import TableForm, Tracker


def _is_header(keys: frozenset[str]) -> bool:
    return bool(keys & {"id", "ticket"}) and (
        "changetime" in keys or ("summary" in keys and bool(keys & {"owner", "time", "ticket", "color"}))
    )


TRAC = Tracker(
    name="trac",
    title="Trac",
    remedy="In Trac's custom query, tick Created, Type and Version under Columns, or add "
    "&col=id&col=time&col=type&col=version&col=resolution&max=0&format=csv to the query's address.",
    bug_rule=bugs.by_type,
    caps=frozenset({100}),
    table=TableForm(_is_header, {"created": (*CREATED, "time")}),
)

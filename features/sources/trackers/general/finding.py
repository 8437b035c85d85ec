"""Finds the reports in nested records of unknown shape: the collection whose members are dated and titled."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import lru_cache

from features.reading import limits
from features.reading.formats.xml_records import nested, xml_elements
from features.reading.names import fold, folded, match_columns, spellings
from features.reading.records import Record, flatten
from features.reading.source import Source
from features.reading.values.cells import is_blank
from features.reading.values.dates import looks_like_date
from features.sources.trackers.general.asides import aside
from features.sources.trackers.general.dating import says_created
from features.sources.trackers.headings import CREATED, HEADINGS

_MARKS = {"created": (*CREATED, "Date", "Timestamp"), "id": HEADINGS["id"], "title": HEADINGS["title"]}
_REPORT_TAGS = folded(spellings("issue, bug, defect, ticket, entity, case, artifact, work item"))
#: Collections that are dated too, and are never the reports.
_OTHERS = folded(
    spellings(
        "comments, comment, notes, note, bugnotes, attachments, attachment, history, logs, log, events, changes, "
        "changelog, journals, users, user, members, milestones, milestone, versions, releases, release, labels, sprints"
    )
)
_DEEPEST = 8
_MOST_UNCLAIMED = 200_000


def is_dated(record: Record) -> bool:
    """Whether a field's name says that it is the creation date."""
    return "created" in _marks(record)


def unwrapped(record: Record, pages: list[Record]) -> list[Record]:
    """The reports inside a record that is none itself, which then joins the `pages`; or else just the record."""
    own = _marks(record)
    if len(own) > 1:
        return [record]
    collections: defaultdict[tuple[str, ...], list[Record]] = defaultdict(list)
    _gather(record, (), collections)
    ranks = {
        path: ("title" in marks, "created" in marks, "id" in marks, len(members), -len(path))
        for path, members in collections.items()
        if ("created" in (marks := _marks(members[0])) or _holds_a_date(members[0]))
        and ("title" in marks or not (own or (len(members) == 1 and len(marks) < 2)))
        and not aside(members[0])
    }
    if not ranks:
        return [record]
    best = max(ranks, key=lambda path: ranks[path])
    pages.append({key: value for key, value in record.items() if key != best[0]})
    return collections[best]


def records_in_xml(source: Source, pages: list[Record]) -> Iterator[Record]:
    """The reports in XML of any kind. Those right under the root are streamed; others are sought once it is read."""
    elements = xml_elements(source, None)
    root = nested(next(elements))
    rest: defaultdict[str, list[Record | str]] = defaultdict(list)
    tag = None
    for number, element in enumerate(elements):
        if element.tag == tag:
            yield _as_record(nested(element))
        elif tag is None:
            marks = _marks(_as_record(child := nested(element)))
            is_named = fold(element.tag) in _REPORT_TAGS and len(marks) > 1
            if is_named or ({"created", "title"} <= marks and fold(element.tag) not in _OTHERS):
                tag = element.tag
                yield _as_record(child)
            elif number < _MOST_UNCLAIMED:
                rest[element.tag.rpartition(":")[2]].append(child)
            else:
                raise limits.past_limit(source.path, f"has no report among its first {_MOST_UNCLAIMED:,} elements")
    whole = _as_record(root) | {name: values[0] if len(values) == 1 else values for name, values in rest.items()}
    if tag is not None:
        pages.append(whole)
    elif _marks((records := unwrapped(whole, pages))[0]) & {"id", "title"} and _holds_a_date(records[0]):
        yield from records


def _as_record(value: Record | str) -> Record:
    return value if isinstance(value, dict) else {}


def _marks(record: Record) -> frozenset[str]:
    """Which of a creation date, an id and a title the record has."""
    return _marks_among(tuple(flatten(record)))


@lru_cache(maxsize=256)
def _marks_among(keys: tuple[str, ...]) -> frozenset[str]:
    keys = tuple(key for key in keys if "." not in key or key.startswith("System."))
    return frozenset([*match_columns(keys, _MARKS, {}), *(["created"] if any(map(says_created, keys)) else [])])


def _holds_a_date(record: Record) -> bool:
    return any(isinstance(value, str) and not is_blank(value) and looks_like_date(value) for value in _values(record))


def _values(record: Record) -> Iterable[object]:
    return (value for key, value in flatten(record).items() if "." not in key)


def _gather(record: Record, path: tuple[str, ...], found: defaultdict[tuple[str, ...], list[Record]]) -> None:
    """Add the objects inside a record to `found`, by the keys that lead to them. Keys that are ids count as one."""
    for key, value in record.items():
        if isinstance(value, dict | list) and len(path) < _DEEPEST and fold(key) not in _OTHERS:
            is_id = key.startswith("PHID-") or any(map(str.isdigit, key))
            inner = (*path, "*" if is_id else key)
            for member in value if isinstance(value, list) else [value]:
                if isinstance(member, dict):
                    found[inner].append(member)
                    if len(_marks(member)) < len(_MARKS):
                        _gather(member, inner, found)

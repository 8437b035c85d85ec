"""Takes the reports out of a stream of JSON or XML records, keeping only the little that we use of each."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain

import numpy as np

from features.core.errors import InputError
from features.reading.formats.json_records import json_records
from features.reading.names import Names, folded, match_columns, quoted
from features.reading.read_options import ReadOptions
from features.reading.records import Record, flatten, text_of
from features.reading.source import Source
from features.reading.values.cells import Texts, texts
from features.reading.values.dates import without_clock
from features.sources.trackers import bugs
from features.sources.trackers.description import version_finder
from features.sources.trackers.known.report_address import project_of
from features.sources.trackers.raw import Raw, no_creation_date
from features.sources.trackers.tracker import LEFT_OUT, DocumentForm, Report, Tracker
from features.sources.trackers.tracker_list import TRACKERS, headings_of, tracker_of_header

_ERROR_KEYS = ("errorMessages", "message", "error", "errors")
_LONGEST_ENVIRONMENT = 200
_SHORTENED: Mapping[str, Callable[[str], str]] = {
    "created": without_clock,
    "resolved": without_clock,
    "title": bugs.title_tag,
    "environment": lambda text: text[:_LONGEST_ENVIRONMENT],
}
_UNIQUE = ("id", "updated")


def reports_in_json(source: Source, options: ReadOptions) -> Raw:
    """A tracker's own JSON, known by its first record, or else flat records that are read like a table's rows."""
    pages: list[Record] = []
    records = json_records(source, pages)
    first = next(records, None)
    if first is not None and len(first) < 8 and not first.keys() & {"id", "number", "key", "created"}:
        _refuse_error_answer(source, first)
    records = chain([first], records) if first is not None else records
    for tracker in TRACKERS:
        if tracker.json and tracker.json.recognises(first or {}):
            raw = _collect(source, tracker, records, tracker.json.report, options)
            for name, value in tracker.json.defaults(pages[0] if len(pages) == 1 else {}).items():
                column = raw.columns.setdefault(name, np.full(len(raw.columns["created"]), "", object))
                column[column == ""] = value
            break
    else:
        tracker = tracker_of_header(folded(first or ()))
        raw = _collect(source, tracker, records, _picker(headings_of(tracker), {}), options)
    raw.pages = pages
    return raw


def reports_in_document(source: Source, tracker: Tracker, form: DocumentForm, options: ReadOptions) -> Raw:
    """A tracker's XML or text."""
    pages: list[Record] = []
    raw = _collect(source, tracker, form.records(source, pages), form.report, options)
    raw.pages = pages
    return raw


def _refuse_error_answer(source: Source, record: Record) -> None:
    if message := next((text for key in _ERROR_KEYS if (text := text_of(record.get(key)))), None):
        raise InputError(
            f"{source.path} holds an error from the tracker and no reports: {quoted(message, 200)}. Download it again."
        )


def _picker(names: Names, chosen: Mapping[str, str]) -> Callable[[Record], Report]:
    """A function that takes the named fields out of a record, at any spelling. Records mostly share their keys."""

    @lru_cache(maxsize=256)
    def layout(keys: tuple[str, ...]) -> dict[str, str]:
        return {name: keys[positions[0]] for name, positions in match_columns(keys, names, chosen).items()}

    def pick(record: Record) -> Report:
        flat = flatten(record)
        return {name: flat[key] for name, key in layout(tuple(flat)).items()}

    return pick


def _collect(
    source: Source,
    tracker: Tracker,
    records: Iterable[Record],
    report_of: Callable[[Record], Report],
    options: ReadOptions,
) -> Raw:
    pick_chosen = _picker(dict.fromkeys(options.columns, ()), options.columns)
    find_version = version_finder(options.body_pattern)
    mapped: set[str] = set()
    left_out: Counter[str] = Counter()
    fields: list[str] = []

    def reports() -> Iterator[dict[str, str]]:
        for record in records:
            values = report_of(record)
            if LEFT_OUT in values:
                left_out[values[LEFT_OUT]] += 1
                continue
            if not fields:
                fields.extend(record["fields"] if isinstance(record.get("fields"), dict) else record)
            if options.columns:
                chosen = pick_chosen(record | record["fields"] if isinstance(record.get("fields"), dict) else record)
                mapped.update(chosen)
                values |= chosen
            report = {name: text_of(value) for name, value in values.items() if value}
            if "project" in report:
                report["project"] = project_of(report["project"])
            if "description" in report:
                report["description"] = find_version(report["description"], report.get("project", ""))
            yield report

    columns, count = _columns(reports())
    if "created" not in columns and count:
        raise no_creation_date(source.path, tracker, fields, options.columns)
    columns.setdefault("created", texts([]))
    ids = columns.get("id")

    def where(position: int) -> str:
        return f"{source.path}, report {quoted(ids[position]) if ids is not None and ids[position] else position + 1}"

    return Raw(
        source.path, tracker, source.kind, columns, where, set(columns), mapped, left_out, warnings=source.warnings
    )


def _columns(reports: Iterable[Mapping[str, str]]) -> tuple[dict[str, Texts], int]:
    """The reports by column, with one copy of each repeated text."""
    lists: defaultdict[str, list[str]] = defaultdict(list)
    shared: dict[str, str] = {}
    count = 0
    for report in reports:
        for name, text in report.items():
            if name in _SHORTENED:
                text = _SHORTENED[name](text)
            if text:
                column = lists[name]
                if len(column) < count:
                    column += [""] * (count - len(column))
                column.append(text if name in _UNIQUE else shared.setdefault(text, text))
        count += 1
    columns = {}
    while lists:
        name, column = lists.popitem()
        columns[name] = texts(column + [""] * (count - len(column)))
    return columns, count

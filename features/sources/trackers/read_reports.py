"""Reads tracker exports of any known kind, chosen by their content, into one report table."""

import difflib
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from features.core.errors import InputError
from features.core.files import PathLike
from features.reading.names import counted
from features.reading.read_options import DEFAULTS, ReadOptions
from features.reading.source import ForeignFileError, examine
from features.reading.stream import list_files
from features.sources.trackers import completeness
from features.sources.trackers.batch import Batch, interpret
from features.sources.trackers.bugs import BUG_TYPES
from features.sources.trackers.from_records import reports_in_document, reports_in_json
from features.sources.trackers.from_table import reports_in_table
from features.sources.trackers.headings import HEADINGS
from features.sources.trackers.overlap import join
from features.sources.trackers.raw import Raw, not_reports
from features.sources.trackers.tracker_list import KNOWN_HEADINGS, TRACKERS

_MAIL = re.compile(r"From \S.*\n[\w-]+:|(?:Return-Path|Received|Delivered-To|Message-ID): ", re.I)
_MOST_WARNINGS = 10


@dataclass(frozen=True)
class Export:
    """The reports of one or more files, and how they were read.

    `table` has the `REPORT_COLUMNS`. `format` is such as "jira-csv", or several joined by commas. `left_out` counts
    the records that are not in the table, by reason, and `bug_rule` says in words what `is_bug` means.
    """

    table: pd.DataFrame
    format: str
    warnings: list[str]
    left_out: dict[str, int]
    bug_rule: str


def read_reports(paths: PathLike | Iterable[PathLike], options: ReadOptions = DEFAULTS) -> Export:
    """Read files and folders of reports. A report that is in several of them counts once, in its newest state."""
    _check_names(options)
    batches, warnings = _read_files([paths] if isinstance(paths, str | os.PathLike) else list(paths), options)
    filled = [batch for batch in batches if len(batch)] or batches
    for name, heading in options.columns.items():
        if any(map(len, batches)) and not any(name in batch.raw.mapped for batch in batches):
            raise InputError(
                f"{filled[0].raw.path} has no column {heading!r} to read as {name}. Check `columns` (--column)."
            )

    warnings += [warning for batch in batches for warning in batch.raw.warnings]
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"There are {len(warnings) - _MOST_WARNINGS:,} more warnings about single files."]
    warnings += completeness.missing_pages(batches) + completeness.overlaps_without_ids(batches)
    table, repeats = join(batches, options)
    left_out = sum((batch.raw.left_out for batch in batches), Counter({"repeats of another report": repeats}))
    return Export(
        table,
        ", ".join(dict.fromkeys(_format(batch.raw) for batch in filled)),
        warnings + completeness.bulk_imports(table),
        dict(left_out),
        "; ".join(dict.fromkeys(batch.bug_rule for batch in filled)),
    )


def _check_names(options: ReadOptions) -> None:
    for name in options.columns.keys() - HEADINGS.keys():
        close = difflib.get_close_matches(name.lower(), list(HEADINGS), 1)
        advice = f"Did you mean {close[0]!r}?" if close else f"Put our name first; it is one of {', '.join(HEADINGS)}."
        raise InputError(f"`columns` (--column) maps {name!r}, which is not a column of the report table. {advice}")


def _read_files(paths: Sequence[PathLike], options: ReadOptions) -> tuple[list[Batch], list[str]]:
    """Every file's reports. A folder may hold other files too, such as a README; these are named and passed over."""
    if not paths:
        raise InputError("No file of reports was given.")
    named = set(map(Path, paths))
    batches, foreign = [], []
    for path in list_files(paths):
        try:
            batches.append(interpret(_read_file(path, options), options))
        except ForeignFileError as error:
            if path in named:
                raise
            foreign.append((path, error))
    if not batches:
        raise foreign[0][1]
    if not foreign:
        return batches, []
    names = ", ".join(str(path) for path, _ in foreign[:5]) + (", ..." if len(foreign) > 5 else "")
    return batches, [f"Passed over {counted(len(foreign), 'file')} without reports: {names}."]


def _read_file(path: Path, options: ReadOptions) -> Raw:
    source = examine(path, options, KNOWN_HEADINGS | BUG_TYPES)
    if source.kind == "json":
        return reports_in_json(source, options)
    for tracker in TRACKERS:
        if tracker.document and tracker.document.recognises(source):
            return reports_in_document(source, tracker, tracker.document, options)
    if source.kind == "xml":
        raise not_reports(
            path,
            f"XML of an unknown kind (<{source.root_tag[:40]}>). The XML of Jira, Bugzilla, Redmine and SourceForge "
            "can be read; from anything else, export CSV with each report's creation date.",
        )
    if _MAIL.match(source.head):
        raise not_reports(path, "a mail archive, for --mail.")
    return reports_in_table(source, options)


def _format(raw: Raw) -> str:
    return raw.tracker.name if raw.form == "text" else f"{raw.tracker.name}-{raw.form}"

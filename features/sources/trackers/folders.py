"""Reads a folder of exports, or a backup with a small file for each report among files of other things."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from features.core.errors import InputError
from features.core.progress import progress
from features.reading.formats.json_records import small_json
from features.reading.names import counted
from features.reading.read_options import ReadOptions
from features.reading.records import Record
from features.reading.source import ForeignFileError
from features.sources.trackers.batch import Batch, interpret
from features.sources.trackers.completeness import is_page
from features.sources.trackers.from_file import reports_in_file
from features.sources.trackers.from_records import (
    error_in,
    known_tracker,
    reports_in_loose_files,
    sifted,
    tracker_of_record,
)
from features.sources.trackers.general.asides import aside
from features.sources.trackers.general.finding import is_dated
from features.sources.trackers.raw import UndatedError
from features.sources.trackers.tracker import Tracker
from features.sources.trackers.tracker_list import TABLE

_NAMED = 5


@dataclass
class Folder:
    """What a folder held. `left_out` counts the records of files that hold only comments, events and the like."""

    batches: list[Batch] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    warnings: list[str] = field(default_factory=list)


@dataclass
class _Part:
    """The files that were read as one, and what came of it."""

    paths: list[str]
    tracker: Tracker | None  # of small JSON files only
    outcome: Batch | InputError


def read_folder(files: Sequence[str], options: ReadOptions) -> Folder:
    """The reports in the files of one folder. Files of other things, such as a README, are named and passed over."""
    folder = Folder()
    parts = list(_parts(files, options, folder.left_out))
    known = [part for part in parts if isinstance(part.outcome, Batch) and len(part.outcome) and _is_known_json(part)]
    is_backup = any(len(part.paths) > 1 for part in known)
    passed_over: list[_Part] = []
    for part in parts:
        outcome = part.outcome
        # Beside a tracker's own JSON, other JSON is about labels, users and so on. A backup has no tables either.
        is_beside = is_backup or (known and part.tracker is TABLE)
        if isinstance(outcome, Batch):
            if is_beside and outcome.raw.tracker is TABLE and len(outcome):
                passed_over.append(part)
            else:
                folder.batches.append(outcome)
        elif isinstance(outcome, ForeignFileError) or (is_beside and _may_be_other(part)):
            passed_over.append(part)
        else:
            raise outcome
    if not folder.batches and not folder.left_out:
        raise next(part.outcome for part in parts if isinstance(part.outcome, InputError))
    if paths := [path for part in passed_over for path in part.paths]:
        names = ", ".join(paths[:_NAMED]) + (", ..." if len(paths) > _NAMED else "")
        folder.warnings.append(
            f"Passed over {counted(len(paths), 'file')} without reports: {names}. To read one anyway, name it itself."
        )
    return folder


def _is_known_json(part: _Part) -> bool:
    return isinstance(part.outcome, Batch) and part.outcome.raw.form == "json" and part.outcome.raw.tracker is not TABLE


def _may_be_other(part: _Part) -> bool:
    """Whether files that were refused may well hold no reports. A download that failed or broke off is not such."""
    is_json = ".json" in Path(part.paths[0]).suffixes
    return part.tracker is TABLE or isinstance(part.outcome, UndatedError) or not is_json


def _parts(files: Sequence[str], options: ReadOptions, left_out: Counter[str]) -> Iterator[_Part]:
    """Each run of files that hold one report apiece is read as one table, and any other file by itself."""
    for (tracker, is_loose, _), run in groupby(_opened(files, options, left_out), key=lambda entry: entry[0]):
        paths: list[str] = []
        outcome: Batch | InputError
        try:
            if tracker and is_loose:
                raw = reports_in_loose_files(((path, record) for _, path, record in run), tracker, paths, options)
            else:
                paths.append(next(run)[1])
                raw = reports_in_file(Path(paths[0]), options)
            outcome = interpret(raw, options)
        except InputError as error:
            outcome = error
        yield _Part(paths, tracker, outcome)


def _opened(
    files: Sequence[str], options: ReadOptions, left_out: Counter[str]
) -> Iterator[tuple[tuple[Tracker | None, bool, object], str, Record]]:
    """For each file: a key that those to be read together share, its path, and its record if it has just one."""
    has_empty = False
    with progress("Reading the reports", len(files) if len(files) > 1 else 0) as advance:
        for path in files:
            advance(1)
            pages: list[Record] = []
            records = None if options.encoding else small_json(path, pages)
            reports = [record for record in records or () if not aside(record)]
            if len(reports) == 1 and not pages and (tracker := known_tracker(reports[0])):
                is_loose = True  # the usual case, told at once
            else:
                reports = list(sifted(reports, pages, left_out))
                tracker = tracker_of_record(reports[0]) if reports and not error_in(reports[0]) else None
                is_loose = tracker is not None and len(reports) == 1 and not is_page(pages)
            if records and (is_loose or not reports) and (len(records) > 1 or not reports):
                left_out.update(filter(None, map(aside, records)))
            if is_loose:
                shape = tracker is TABLE and (Path(path).parent, is_dated(reports[0]))
                yield (tracker, True, shape), path, reports[0]
            elif reports or records is None or not (records or has_empty):  # one empty list shows the last page
                has_empty |= records == []
                yield (tracker, False, path), path, {}

"""Reads many archives as one. Large ones are parsed once, and again only when a file changes."""

import hashlib
import json
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from features.core.cache import code_version
from features.core.errors import InputError
from features.core.files import atomic_writer, cache_folder
from features.core.progress import progress
from features.sources.mail.detect import MBOX, archive_format, archive_source
from features.sources.mail.lists import name_in_path
from features.sources.mail.mbox import read_mbox, read_message
from features.sources.mail.messages import Messages

WORTH_CACHING = 8 * 2**20  # bytes

_TEXTS = ("list", "sender")


@dataclass(frozen=True)
class Archived:
    """The distinct messages, how many were left out and why, and how many were dated by their arrival."""

    table: pd.DataFrame
    left_out: dict[str, int]
    redated: int


def read_archives(paths: Sequence[Path]) -> Archived:
    """The messages in these mbox and single-message files."""
    stats = [path.stat() for path in paths]
    if sum(stat.st_size for stat in stats) < WORTH_CACHING:
        return _parse(paths)
    copy = cache_folder() / "mail" / f"{_digest([path.absolute() for path in paths])}.npz"
    stamp = _digest([code_version("sources/mail"), [(stat.st_size, stat.st_mtime_ns, stat.st_ino) for stat in stats]])
    # The cache is only a saving: if it is absent, stale, damaged or read-only, the files are parsed.
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile, zlib.error):
        if archived := _load(copy, stamp):
            return archived
    archived = _parse(paths)
    with suppress(InputError):
        _save(archived, copy, stamp)
    return archived


def _parse(paths: Sequence[Path]) -> Archived:
    messages = Messages()
    with progress("Reading messages", None if paths else 0) as advance:
        for path in paths:
            source = archive_source(path)
            is_mbox = archive_format(source) == MBOX
            name = name_in_path(path if is_mbox else path.parent)
            with source.open() as text:
                for headers in read_mbox(text) if is_mbox else [read_message(text)]:
                    messages.add(headers, name)
                    advance(1)
        table = messages.table()
    return Archived(table, {reason: count for reason, count in messages.left_out.items() if count}, messages.redated)


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def _save(archived: Archived, copy: Path, stamp: str) -> None:
    facts: dict[str, object] = {"stamp": stamp, "left_out": archived.left_out, "redated": archived.redated}
    arrays = {name: column.to_numpy() for name, column in archived.table.items()}
    for name in _TEXTS:
        arrays[name], distinct = pd.factorize(arrays[name])
        facts[name] = list(distinct)
    with atomic_writer(copy) as stream:
        np.savez_compressed(stream, facts=np.frombuffer(json.dumps(facts).encode(), np.uint8), **arrays)


def _load(copy: Path, stamp: str) -> Archived | None:
    with copy.open("rb") as stream, np.load(stream) as saved:
        facts = json.loads(saved["facts"].tobytes())
        if facts["stamp"] != stamp:
            return None
        columns = {name: saved[name] for name in saved.files if name != "facts"}
    for name in _TEXTS:
        columns[name] = pd.Series(np.array(facts[name], dtype=object)[columns[name]], dtype=object)
    return Archived(pd.DataFrame(columns, copy=False), facts["left_out"], facts["redated"])

"""Tells by content which files hold mail, and opens them."""

import io
import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from features.core.errors import InputError
from features.core.files import PathLike
from features.reading.encoding import marked_encoding
from features.reading.names import folded, words
from features.reading.read_options import DEFAULTS, ReadOptions
from features.reading.source import Source, examine
from features.reading.stream import open_bytes
from features.sources.mail.count_tables import MESSAGE_HEADINGS, is_count_table
from features.sources.mail.mbox import is_message, read_mbox, read_message

MBOX, MAILDIR, MESSAGE, COUNTS = "mbox", "maildir", "message", "mail-counts"

_HEAD_BYTES = 2**16
_LARGEST_COUNT_TABLE = 4 * 2**20  # bytes; only where the kind of file has to be guessed
_SAMPLED_FILES = 20
_HEADER_LINE = re.compile(r"\s*[!-9;-~]{1,76}:")
#: GNATS reports and Git's patches are written as mail.
_NOT_OF_A_LIST = re.compile(r"^>(?:Number|Arrival-Date):|\AFrom \w+ Mon Sep 17 00:00:00 2001", re.MULTILINE)
#: What pipermail and Maildir keep beside the messages.
_SIDE_FOLDERS = ("attachments", "database")
_SIDE_FILES = re.compile(r"\.|dovecot|courier|maildirfolder$|subscriptions$|.*\.(?:html?|pck|msf)$", re.IGNORECASE)


def mail_format(path: PathLike, options: ReadOptions = DEFAULTS) -> str | None:
    """The kind of mail in a file, or in most of a folder's files; None if it is something else, such as an export."""
    path = Path(path)
    if path.is_dir():
        if _is_maildir(path):
            return MAILDIR
        found = [mail_format(file, options) for file in islice(mail_files(path), _SAMPLED_FILES)]
        kinds = [kind for kind in found if kind]
        return max(kinds, key=kinds.count) if 2 * len(kinds) > len(found) else None
    try:
        source = archive_source(path)
        kind = archive_format(source)
        if kind:
            return None if _NOT_OF_A_LIST.search(source.head) else kind
        return COUNTS if _may_hold_counts(path, options) and is_count_table(path, options) else None
    except InputError:
        return None


def mail_files(folder: Path) -> Iterator[Path]:
    """The files under a folder that may hold mail, in order."""
    for root, folders, files in os.walk(folder):
        here = Path(root)
        skipped = (*_SIDE_FOLDERS, "tmp") if _is_maildir(here) else _SIDE_FOLDERS
        # A Maildir's subfolders have hidden names.
        folders[:] = sorted(
            name for name in folders if name not in skipped and (name[0] != "." or _is_maildir(here / name))
        )
        yield from (here / name for name in sorted(files) if not _SIDE_FILES.match(name) and (here / name).is_file())


def archive_source(path: Path) -> Source:
    """A file opened as mail. Messages differ in encoding and we need only their ASCII headers, so bytes are Latin-1."""
    with open_bytes(path) as stream:
        head = stream.read(_HEAD_BYTES)
    encoding = marked_encoding(head) or "latin-1"
    return Source(path, "text", encoding, re.sub(r"\r\n?", "\n", head.decode(encoding, "replace")))


def archive_format(source: Source) -> str | None:
    """Whether a file is an mbox, a single message, or neither."""
    if _HEADER_LINE.match(source.head) and is_message(read_message(io.StringIO(source.head))):
        return MESSAGE
    # A line or two may come before the first message, but not a table whose cells quote mail.
    start = re.match(r"\s*+(?:[^\n\",;\t{<]*+\n\s*+){0,3}?(?=From )", source.head)
    return MBOX if start and next(read_mbox(io.StringIO(source.head[start.end() :])), None) else None


def _is_maildir(folder: Path) -> bool:
    return (folder / "cur").is_dir() or ((folder / "new").is_dir() and (folder / "tmp").is_dir())


def _may_hold_counts(path: Path, options: ReadOptions) -> bool:
    """A quick look, which spares reading a whole export."""
    if path.stat().st_size > _LARGEST_COUNT_TABLE:
        return False
    head = examine(path, options).head[:2000]
    return not head or not folded(MESSAGE_HEADINGS, ["list"]).isdisjoint(words(head))

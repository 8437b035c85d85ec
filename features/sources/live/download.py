"""From an address to files in the cache. Imports no HTTP library until it is given an address."""

import hashlib
import warnings
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from features.core.errors import DataWarning, SourceError
from features.core.files import cache_folder
from features.sources.live.address import is_address

__all__ = ["download", "is_address", "local_files"]


def download(address: str, offline: bool = False) -> list[Path]:
    """A tracker's reports or a list's monthly counts, whole and up to date; with `offline`, as last downloaded."""
    from features.sources.live.service_list import parse_address
    from features.sources.live.update import update

    source = parse_address(address)
    for warning in source.warnings:
        warnings.warn(warning, DataWarning, stacklevel=2)
    key = hashlib.sha256(ascii((source.base, source.query)).encode()).hexdigest()[:16]
    name = "ponymail.csv" if source.service == "ponymail" else f"{source.service}.json"
    copy = cache_folder() / "live-1" / key / name
    if offline:
        if not copy.is_file():
            raise SourceError(f"The cache holds no complete copy of {address}. Run once without --offline.")
        return [copy]

    try:
        update(source, copy)
    except SourceError as error:
        if not copy.is_file():
            raise
        day = date.fromtimestamp(copy.stat().st_mtime)
        raise SourceError(f"{str(error).strip()} With --offline, the copy of {day} is used.") from None
    return [copy]


def local_files(locations: Iterable[str], offline: bool = False) -> list[Path]:
    """The paths among `locations`, and the cached files of the addresses."""
    return [path for text in locations for path in (download(text, offline) if is_address(text) else [Path(text)])]

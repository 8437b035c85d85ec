"""Where cached data live, and how every file is written: whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

import platformdirs

from features.core.errors import InputError

PathLike = str | os.PathLike[str]


def cache_folder() -> Path:
    """The folder named by `FORECASTER_CACHE`, or else the user's cache folder. It may not exist yet."""
    return Path(os.environ.get("FORECASTER_CACHE") or platformdirs.user_cache_dir("field-defect-forecaster"))


@contextmanager
def atomic_writer(path: PathLike) -> Iterator[BinaryIO]:
    """A binary stream that replaces `path` once the block ends; a failure or a kill leaves the old file whole."""
    target = Path(path)
    draft = target.parent / f".{target.name}.{secrets.token_hex(6)}.tmp"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror or error}. Check the path, its permissions and the free space."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text atomically."""
    with atomic_writer(path) as stream:
        stream.write(text.encode("utf-8", "replace"))

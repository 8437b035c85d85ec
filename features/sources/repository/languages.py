"""Telling a file's language from its name or its `#!` line."""

import re
from functools import cache
from typing import Any

_INTERPRETERS = {
    "perl": "pl",
    "python": "py",
    "pypy": "py",
    "uv": "py",
    "ruby": "rb",
    "jruby": "rb",
    "node": "js",
    "nodejs": "js",
    "bun": "js",
    "deno": "ts",
    "ts-node": "ts",
    "php": "php",
    "lua": "lua",
    "luajit": "lua",
    "Rscript": "r",
    "groovy": "groovy",
    "escript": "erl",
    "swift": "swift",
    "scala": "scala",
    "kotlin": "kts",
    "dart": "dart",
    "ocaml": "ml",
}
_SHEBANG = re.compile(rb"(?:\xef\xbb\xbf)?#![ \t]*(?:\S*/env[ \t]+(?:(?:-\S+|\w+=\S*)[ \t]+)*)?(?:\S*/)?([A-Za-z-]+)")

#: Files that are counted without being read.
BINARY_SUFFIXES = frozenset(
    {"bmp", "gif", "ico", "jpeg", "jpg", "png", "psd", "tif", "tiff", "webp", "eot", "otf", "ttf", "woff", "woff2"}
    | {"avi", "mov", "mp3", "mp4", "ogg", "swf", "wav"}
    | {"doc", "docx", "odp", "ods", "odt", "pdf", "ppt", "pptx", "xls", "xlsx"}
    | {"7z", "bz2", "ear", "gz", "jar", "rar", "tar", "tgz", "war", "whl", "xz", "zip"}
    | {"a", "bin", "class", "dll", "dylib", "exe", "o", "pyc", "so"}
)


def suffix_of(path: str) -> str:
    """The file name's extension without the dot, or ""."""
    _, dot, suffix = path.rpartition("/")[2].rpartition(".")
    return suffix if dot else ""


def reader_for(suffix: str) -> Any:
    """lizard's reader class for an extension, or None."""
    return _readers().get(suffix.lower())


def script_suffix(content: bytes) -> str:
    """The extension of the language that a `#!` line names, if lizard reads it, or ""."""
    found = _SHEBANG.match(content[:200])
    return _INTERPRETERS.get(found[1].decode(), "") if found else ""


@cache
def _readers() -> dict[str, Any]:
    # Importing the `lizard` front module would put the working folder on sys.path, so its parts are used directly.
    from lizard_languages import languages

    return {suffix.lower(): reader for reader in reversed(languages()) for suffix in reader.ext}

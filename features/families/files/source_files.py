"""The production source files of a tree, with the size and complexity of each."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from features.sources.repository.git import Repository
from features.sources.repository.languages import reader_for, suffix_of
from features.sources.repository.measuring.jobs import CODE, FUNCTION_COLUMNS, SKIPPED, TEXT
from features.sources.repository.measuring.snapshots import MeasuredFile, measure_trees
from features.sources.repository.scope import PRODUCTION

#: Languages that lizard does not read. Their files are ranked too, with a size and no complexity.
_UNPARSED = frozenset(
    {"adb", "ads", "aj", "asm", "bash", "c++", "clj", "cljc", "cljs", "coffee", "cr", "cu", "cuh", "el", "elm", "ex"}
    | {"exs", "hs", "hx", "hxx", "inl", "ipp", "jl", "jsp", "lisp", "nim", "pas", "proto", "ps1", "pxd", "pxi", "pyx"}
    | {"qml", "rkt", "scm", "sh", "sv", "tcl", "v", "vala", "vb", "vhd", "xs", "y"}
)
_SCRIPTS = ("", "cgi", "fcgi")  # a `#!` line tells whether these are code
_COMPLEXITY = FUNCTION_COLUMNS.index("Complexity")
_BYTES_PER_LINE = 40


class SourceTree(NamedTuple):
    """A row per file, by path: its `lines`, `bytes`, lines of `code` and `complexity`, the last two NaN if unknown."""

    files: pd.DataFrame
    skipped: dict[str, str]  # the files that could not be read, and why; their lines are estimated


def is_source(repository: Repository, path: str) -> bool:
    """Whether the path alone shows production code."""
    suffix = suffix_of(path).lower()
    return bool(reader_for(suffix) or suffix in _UNPARSED) and repository.scope.role(path) == PRODUCTION


def read_sources(repository: Repository, commits: Mapping[str, str]) -> Iterator[tuple[str, SourceTree]]:
    """For each key, the files of its commit. Tests, vendored and generated code are left out."""
    for key, measured in measure_trees(repository, commits, partial(_may_be_source, repository)):
        kept = [file for file in measured if file.role == PRODUCTION and _holds_code(repository, file)]
        sizes = repository.sizes(file.entry.oid for file in kept)
        rows = [
            (
                record.counts.get("Lines", 0) if record.kind != SKIPPED else np.nan,
                sizes.get(entry.oid, np.nan),
                record.counts.get("LOC", 0) if record.kind == CODE else np.nan,
                sum(function[_COMPLEXITY] for function in record.functions) if record.kind == CODE else np.nan,
            )
            for entry, _, record in kept
        ]
        paths = pd.Index([file.entry.path for file in kept], dtype=object, name="path")
        files = pd.DataFrame(rows, paths, ["lines", "bytes", "code", "complexity"], float)
        files["lines"] = files["lines"].fillna(np.ceil(files["bytes"] / _BYTES_PER_LINE))
        yield key, SourceTree(files, {entry.path: record.detail for entry, _, record in kept if record.kind == SKIPPED})


def _may_be_source(repository: Repository, path: str) -> bool:
    return is_source(repository, path) or (suffix_of(path) in _SCRIPTS and repository.scope.role(path) == PRODUCTION)


def _holds_code(repository: Repository, file: MeasuredFile) -> bool:
    return file.record.kind == CODE or (file.record.kind in (TEXT, SKIPPED) and is_source(repository, file.entry.path))

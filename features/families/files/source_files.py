"""The production source files of a tree, with the size and complexity of each."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from features.core.cache import Cache, code_version
from features.sources.repository.git import Repository
from features.sources.repository.languages import reader_for, suffix_of
from features.sources.repository.measuring.jobs import CODE, FUNCTION_COLUMNS, SKIPPED, TEXT
from features.sources.repository.measuring.snapshots import MEASURING_CODE, MISSING, MeasuredFile, measure_trees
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
_CODE = (*MEASURING_CODE, "sources/repository/scope.py", "families/files/source_files.py")


class SourceTree(NamedTuple):
    """A row per file, by path: its `lines`, and its lines of `code` and `complexity`, which are NaN if unknown."""

    files: pd.DataFrame
    skipped: dict[str, str]  # the files that could not be read, and why; their lines are estimated


def read_sources(repository: Repository, commits: Mapping[str, str]) -> dict[str, SourceTree]:
    """For each key, the files of its commit. Tests, vendored and generated code are left out."""
    keys = {commit: f"{commit} {repository.scope.key}" for commit in commits.values()}
    with Cache("sources", code_version(*_CODE)) as kept:
        rows = dict(kept.get(keys.values()))
        if rest := {key: commit for commit, key in keys.items() if key not in rows}:
            for key, measured in measure_trees(repository, rest, cache(partial(_may_be_source, repository))):
                rows[key] = _rows(repository, measured)
                if not any(file.record.detail == MISSING for file in measured):  # they may be fetched later
                    kept.put({key: rows[key]})
    return {name: _tree(rows[keys[commit]]) for name, commit in commits.items()}


def _is_code(path: str) -> bool:
    suffix = suffix_of(path).lower()
    return bool(reader_for(suffix)) or suffix in _UNPARSED


def _may_be_source(repository: Repository, path: str) -> bool:
    return (_is_code(path) or suffix_of(path) in _SCRIPTS) and repository.scope.role(path) == PRODUCTION


def _rows(repository: Repository, measured: Sequence[MeasuredFile]) -> list[Sequence[Any]]:
    sizes = repository.sizes(entry.oid for entry, _, record in measured if record.kind == SKIPPED)
    rows: list[Sequence[Any]] = []
    for (path, _, oid), _, record in (file for file in measured if file.role == PRODUCTION):
        lines = record.counts.get("Lines", 0)
        if record.kind == CODE:
            rows.append((path, "", lines, record.counts.get("LOC", 0), sum(f[_COMPLEXITY] for f in record.functions)))
        elif record.kind == TEXT and _is_code(path):
            rows.append((path, "", lines, None, None))
        elif record.kind == SKIPPED and _is_code(path):
            rows.append((path, record.detail, sizes[oid] // _BYTES_PER_LINE if oid in sizes else None, None, None))
    return rows


def _tree(rows: Sequence[Sequence[Any]]) -> SourceTree:
    paths = pd.Index([row[0] for row in rows], dtype=object, name="path")
    files = pd.DataFrame([row[2:] for row in rows], paths, ["lines", "code", "complexity"], float)
    known = files["lines"].dropna()
    files["lines"] = files["lines"].fillna(round(known.median()) if len(known) else 0)
    return SourceTree(files, {path: reason for path, reason, *_ in rows if reason})

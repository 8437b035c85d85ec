"""Reads a release table: names, dates, tags and the user's own numbers."""

from dataclasses import dataclass

import numpy as np

from features.core.errors import InputError
from features.core.files import PathLike
from features.core.tables import Release
from features.reading.names import Names, counted, listed, quoted, spellings
from features.reading.read_options import DEFAULTS, ReadOptions
from features.reading.table import Table, read_table
from features.reading.values import mangling as spreadsheet
from features.reading.values.cells import is_blank

_NAMES: Names = {
    "release": spellings(
        "Version, Release name, Version name, Release version, Version number, Releases, Versions, Fix version, Cycle, "
        "Versión, Versão, Versione, Versie, Wersja, Verze, Версия, Релиз, バージョン, リリース, 版本, 버전, Name, "
        "Milestone"
    ),
    "date": spellings(
        "Release date, Released on, Released at, Date released, Published at, Published, Ship date, GA date, Released, "
        "Shipped, Day, Datum, Veröffentlichungsdatum, Veröffentlicht, Erscheinungsdatum, Releasedatum, Date de sortie, "
        "Date de publication, Date de livraison, Fecha, Fecha de lanzamiento, Fecha de publicación, Data, "
        "Data de lançamento, Data di rilascio, Data wydania, Дата, Дата выпуска, Дата релиза, 日付, リリース日, 日期, "
        "发布日期, 날짜, 출시일"
    ),
    "tag": spellings("Tag name, Git tag, Tags, Rev, Revision, Commit, Ref, Étiquette, Etiqueta, Тег, タグ, 标签"),
    "id": (),  # a number, but no predictor
}


@dataclass(frozen=True)
class ReleaseTable:
    """Releases, oldest first, and each further numeric column by release."""

    releases: list[Release]
    own: dict[str, dict[str, float]]
    warnings: list[str]


def read_releases(path: PathLike, options: ReadOptions = DEFAULTS) -> ReleaseTable:
    """Read a table with a row for each release: its name, its date, and optionally its tag and numbers of any kind."""
    table = read_table(path, options, _NAMES, unheaded=("release", "date", "tag"))
    names = table.text("tag" if "release" not in table and "tag" in table else "release")
    days = table.dates("date", blanks=True)
    tags = table.text("tag") if "tag" in table else [""] * len(table)
    if len(undated := np.flatnonzero(np.isnat(days))):
        if len(undated) == len(table):
            raise InputError(f"{table.where(0)}: no release has a date. Give each the day of its first public version.")
        table.warnings.append(
            f"{table.where(undated[0])}: left out {counted(len(undated), 'release')} without a date "
            f"({listed(names[undated], 5)}). Add the dates of those that are out."
        )

    rows = [int(row) for row in np.argsort(days, kind="stable") if not np.isnat(days[row])]
    _check_names(table, [names[row] for row in rows], rows)
    releases: dict[str, Release] = {}
    row_of: dict[str, int] = {}
    for row in rows:
        name = spreadsheet.as_typed(names[row])
        release = Release(name, days[row].item(), None if is_blank(tags[row]) else tags[row])
        if releases.setdefault(name, release).date != release.date:
            raise InputError(
                f"{table.where(row)}: release {quoted(name)} is listed twice, for {releases[name].date} and "
                f"{release.date}. "
                f"Keep the first public version's row. If a spreadsheet dropped a final 0: {spreadsheet.REMEDY}"
            )
        row_of.setdefault(name, row)
    return ReleaseTable(list(releases.values()), _own_numbers(table, row_of), table.warnings)


def _check_names(table: Table, names: list[str], rows: list[int]) -> None:
    """Refuse names, given in order of date, that are missing or that a spreadsheet has changed."""
    for row, name in zip(rows, names, strict=True):
        if is_blank(name) or spreadsheet.is_formula_error(name):
            found = f", only {quoted(name)}" if name else ""
            raise InputError(f"{table.where(row)}: the release has no name{found}. Name it or remove the row.")
    if dates := spreadsheet.turned_into_dates(names):
        raise InputError(
            f"{table.where(rows[dates[0]])}: the release {quoted(names[dates[0]])} looks like a date, which is what a "
            f"spreadsheet makes of a version such as 3.10. {spreadsheet.REMEDY}"
        )
    if lost := spreadsheet.lost_zero(names):
        position, meant = lost
        raise InputError(
            f"{table.where(rows[position])}: by its date, release {names[position]} should be {meant}; a spreadsheet "
            f"drops the final 0. {spreadsheet.REMEDY} If {names[position]} is right, write it as v{names[position]}."
        )


def _own_numbers(table: Table, row_of: dict[str, int]) -> dict[str, dict[str, float]]:
    """The further columns that hold numbers. One with a word among its numbers is an error; one of words is a note."""
    own = {}
    for column in table.others:
        if table.holds_numbers(column):
            values = table.numbers(column)
            own[column] = {name: float(values[row]) for name, row in row_of.items() if not np.isnan(values[row])}
    return own

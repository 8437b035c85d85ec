"""Redmine: the CSV export in any language, and REST answers in JSON or XML."""

from collections.abc import Iterator

from features.reading.formats.xml_records import record_of, xml_elements
from features.reading.names import fold, folded, spellings
from features.reading.records import Record, dig, text_of
from features.reading.source import Source
from features.sources.trackers import bugs
from features.sources.trackers.general.states import STATUS
from features.sources.trackers.headings import AFFECTED_VERSION, CATEGORY, ISSUE_TYPE, TRACKER, TYPE
from features.sources.trackers.tracker import DocumentForm, JsonForm, Report, TableForm, Tracker

_SUBJECT = spellings(
    "Subject, Thema, Sujet, Asunto, Tema, Assunto, Título, Oggetto, Onderwerp, Temat, Předmět, Predmet, Ämne, Emne, "
    "Aihe, Tárgy, Subiect, Konu, Θέμα, Заглавие, Тема, 題名, 主题, 主旨, 제목"
)
#: In Russian, a plain "Версия" is the target.
_TARGET_VERSION = spellings(
    "Target version, Fixed version, Zielversion, Version cible, Versión prevista, Versão, Versione prevista, Versie, "
    "Wersja docelowa, Cílová verze, Versionsmål, Cieľová verzia, Udgave, Mål-versjon, Kohdeversio, Cél verzió, "
    "Hedef Sürüm, Versió prevista, Версія, Версия, 対象バージョン, 目标版本, 版本, 목표버전"
)
_AFFECTED = folded(AFFECTED_VERSION)


def _is_header(keys: frozenset[str]) -> bool:
    has_subject, has_tracker = bool(keys & folded(_SUBJECT)), bool(keys & folded(TRACKER))
    if "#" in keys:
        return has_tracker or (has_subject and bool(keys & folded(TYPE, ISSUE_TYPE)))
    return has_tracker and has_subject


def _report(issue: Record) -> Report:
    fields = issue.get("custom_fields")
    affected = [
        dig(field, "value")
        for field in (fields if isinstance(fields, list) else ())
        # A field of the format "version" gives the version's row number, which says nothing here.
        if fold(text_of(dig(field, "name"))) in _AFFECTED
        and not text_of(dig(field, "value")).replace(";", "").isdigit()
    ]
    is_closed = text_of(dig(issue.get("status"), "is_closed")).lower()  # only newer versions say
    return {
        "id": issue.get("id"),
        "created": issue.get("created_on"),
        "resolved": issue.get("closed_on"),
        "updated": issue.get("updated_on"),
        "type": issue.get("tracker"),
        "versions": affected,
        "resolution": issue.get("status") if text_of(issue.get("closed_on")) else "",
        "status": {"true": "closed", "false": "open"}.get(is_closed) or issue.get("status"),
        "priority": issue.get("priority"),
        "component": issue.get("category"),
        "reporter": issue.get("author"),
        "milestone": issue.get("fixed_version"),
        "description": issue.get("description"),
    }


def _issues(source: Source, pages: list[Record]) -> Iterator[Record]:
    for element in xml_elements(source, {"issue"}, {"journals", "attachments", "children", "relations"}):
        if element.tag == "issue":
            fields = [
                {"name": field.get("name"), "value": [value.text for value in field.iter("value")]}
                for field in element.iter("custom_field")
            ]
            status = element.find("status")
            yield record_of(element) | {"custom_fields": fields, "status": None if status is None else status.attrib}
        else:
            pages.append(dict(element.attrib))


def _is_xml(source: Source) -> bool:
    return source.root_tag in ("issues", "issue") and ("<tracker " in source.head or "total_count=" in source.head)


REDMINE = Tracker(
    name="redmine",
    title="Redmine",
    remedy="In Redmine's list of issues, choose CSV and then All Columns, with the status filter set to any.",
    bug_rule=bugs.by_type,
    closed_too="Set the status filter to any, or add status_id=* to the address.",
    caps=frozenset({25, 100, 500}),
    table=TableForm(
        _is_header,
        {
            "type": (*TRACKER, *ISSUE_TYPE, *(name for name in TYPE if name not in CATEGORY)),
            "versions": AFFECTED_VERSION,
            "milestone": _TARGET_VERSION,
            "component": CATEGORY,
            "status": STATUS,
            "project": (),  # numbers are unique on a site
        },
    ),
    json=JsonForm(lambda record: "tracker" in record and ("subject" in record or "created_on" in record), _report),
    document=DocumentForm(_is_xml, _issues, _report),
)

"""Exports of trackers that have no module: the records and their creation dates are found all the same."""

import json

import pytest

from features.core.errors import InputError
from features.sources.trackers.read_reports import read_reports
from tests.support.exports import write

DAYS = ["2021-03-14", "2021-05-02"]
ROWS = [(1, DAYS[0], 1615716000, "Bug"), (2, DAYS[1], 1619949600, "Feature")]


def records(make):
    return [make(*row) for row in ROWS]


def text(template):
    return "".join(template.format(n=n, day=day, epoch=epoch, kind=kind) for n, day, epoch, kind in ROWS)


def plain(n, day, _epoch, kind):
    return {"id": n, "title": "Text", "created_on": day, "kind": kind, "version": {"name": "3.10"}}


def youtrack(n, _day, epoch, kind):
    fields = [{"name": "Type", "value": {"name": kind}}, {"name": "Affected versions", "value": [{"name": "3.10"}]}]
    return {"$type": "Issue", "id": f"2-{n}", "idReadable": str(n), "created": epoch * 1000, "customFields": fields}


def alm(n, day, _epoch, kind):
    fields = {"id": n, "creation-time": day, "detection-version": "3.10", "severity": kind}
    return {"Fields": [{"Name": name, "values": [{"value": value}]} for name, value in fields.items()]}


def launchpad(n, day, _epoch, kind):
    importance = "High" if kind == "Bug" else "Wishlist"
    return {
        "bug_link": f"https://lp.example/bugs/{n}",
        "date_created": day,
        "importance": importance,
        "version": "3.10",
    }


def sentry(n, day, _epoch, kind):
    return {"id": n, "type": kind, "lastSeen": "2024-01-01", "firstSeen": day, "firstRelease": {"version": "3.10"}}


NOTES = [{"id": n, "text": "Me too.", "created": "2024-01-01"} for n in range(9)]
SHAPES = {
    "bitbucket": {"versions": [{"name": "3.10"}], "comments": NOTES, "issues": records(plain), "logs": NOTES},
    "bitbucket api": {"values": [record | {"type": "issue"} for record in records(plain)]},
    "unknown wrapper": {"answer": {"people": NOTES, "cases": records(plain)}},
    "pages": [{"cards": [record]} for record in records(plain)],
    "keyed by id": {"found": {f"case{record['id']}": record for record in records(plain)}},
    "youtrack": records(youtrack),
    "alm": {"entities": records(alm), "TotalResults": 2},
    "launchpad": {"total_size": 2, "entries": records(launchpad)},
    "sentry": records(sentry),
    "youtrack xml": "<issues>"
    + text(
        '<issue id="{n}"><comment id="7" created="1700000000000"/><field name="Type"><value>{kind}</value></field>'
        '<field name="created"><value>{epoch}000</value></field><field name="Affected versions">3.10</field></issue>'
    )
    + "</issues>",
    "alm xml": "<Entities>"
    + text(
        '<Entity Type="{kind}"><Fields><Field Name="id"><Value>{n}</Value></Field><Field Name="creation-time">'
        '<Value>{day}</Value></Field><Field Name="detection-version"><Value>3.10</Value></Field></Fields></Entity>'
    )
    + "</Entities>",
    "mantis xml": "<mantis>"
    + text(
        '<issue><id>{n}</id><severity id="1">{kind}</severity><reproducibility id="1">always</reproducibility>'
        "<date_submitted>{epoch}</date_submitted><version>3.10</version></issue>"
    )
    + "</mantis>",
    "deep xml": '<dump><people><person id="1" created="2024-01-01"/></people><a:list xmlns:a="urn:a">'
    + text('<a:row id="{n}" summary="Text" opened="{day}" type="{kind}" version="3.10"/>')
    + "</a:list></dump>",
    "excel xml": '<Workbook xmlns:ss="urn:a"><Worksheet><Table><Row>'
    + "".join(f"<Cell><Data>{name}</Data></Cell>" for name in ("Id", "Type", "OS", "Date Submitted", "Version"))
    + "</Row>"
    + text(
        '<Row><Cell><Data>{n}</Data></Cell><Cell><Data>{kind}</Data></Cell><Cell ss:Index="4"><Data>{day}</Data>'
        "</Cell><Cell><Data>3.10</Data></Cell></Row>"
    )
    + "</Table></Worksheet></Workbook>",
    "udd": "id,last_modified,arrival,severity,found_versions\n" + text("{n},2024-01-01,{day} 10:00:00,{kind},3.10\n"),
}


def read(folder, content):
    return read_reports(write(folder, content if isinstance(content, str) else json.dumps(content)))


@pytest.mark.parametrize("name", SHAPES)
def test_the_reports_are_found(tmp_path, name):
    export = read(tmp_path, SHAPES[name])
    found = export.table.astype({"created": str})[["id", "created", "is_bug", "versions"]].to_numpy().tolist()
    assert found == [["1", DAYS[0], True, "3.10"], ["2", DAYS[1], False, "3.10"]]
    assert (export.warnings, export.left_out) == ([], {})


def test_a_total_around_unknown_records_tells_of_missing_pages(tmp_path):
    assert "2 of 75" in read(tmp_path, {"entities": records(alm), "TotalResults": 75}).warnings[0]


def test_a_total_in_a_footer_does_too(tmp_path):
    rows = "ID,AllLabels,Opened\n" + text("{n},Type-{kind},{day}\n")
    assert "2 of 636" in read(tmp_path, rows + "\nThis file is truncated to 2 out of 636 total results.\n").warnings[0]


@pytest.mark.parametrize(
    ("heading", "types", "bugs"),
    [
        ("Defect ID", ["Functional", "Enhancement"], [True, False]),
        ("Defect ID", ["Story", "Bug"], [False, True]),
        ("First seen", ["default", "error"], [True, True]),
        ("ID", ["Functional", "Enhancement"], [False, False]),
    ],
)
def test_the_types_in_a_list_of_defects_are_classes_of_defect(tmp_path, heading, types, bugs):
    rows = "".join(f"{day},{day},{kind}\n" for day, kind in zip(DAYS, types, strict=True))
    assert read(tmp_path, f"{heading},Created,Type\n{rows}").table["is_bug"].tolist() == bugs


def test_without_resolutions_the_status_tells_duplicates(tmp_path):
    table = read(tmp_path, f"Created,State\n{DAYS[0]},Duplicate\n{DAYS[1]},Submitted\n").table
    assert table["resolution"].tolist() == ["Duplicate", ""]


@pytest.mark.parametrize(
    "record",
    [
        {"transactionType": "status", "dateCreated": 1615716000},
        {"subject": "Re: A", "date_created": DAYS[0], "bug_attachments_collection_link": ""},
    ],
)
def test_the_history_of_a_report_is_no_reports(tmp_path, record):
    with pytest.raises(InputError, match="file of the issues"):
        read(tmp_path, {"result": {"69": [record, record]}})


def test_an_archived_google_code_issue_is_dated_by_its_first_comment(tmp_path):
    comments = [{"timestamp": ROWS[0][2]}, {"timestamp": ROWS[1][2]}]
    table = read(tmp_path, {"id": 1, "summary": "A", "stars": 0, "labels": ["Type-Defect"], "comments": comments}).table
    assert (str(table["created"][0].date()), table["is_bug"][0]) == (DAYS[0], True)


RISING = "".join(f"{n},2021-04-{n * 5 % 7 + 1:02},2021-03-{n:02}\n" for n in range(1, 7))


@pytest.mark.parametrize(
    ("content", "heading"),
    [
        ("id,dtLastUpdated,dtOpened\n1,2021-02-01,2021-03-01\n", "dtOpened"),
        ([{"ixBug": 1, "sys_updated_on": "2021-04-01", "sys_created_on": "2021-03-01"}], "sys_created_on"),
        ("Tunnus,Muutettu,Kirjattu\n" + RISING, "Kirjattu"),
        ("Aihe,Suljettu,Kirjattu\nA,2021-04-01,2021-03-01\nB,,2021-03-09\n", "Kirjattu"),
    ],
)
def test_a_creation_date_under_an_unknown_heading_is_a_guess_and_says_so(tmp_path, content, heading):
    export = read(tmp_path, content)
    assert str(export.table["created"][0].date()) == "2021-03-01"
    assert f"'{heading}' was taken for the creation date" in export.warnings[0]


@pytest.mark.parametrize(
    "content",
    [
        "id,Last touched,Due\n" + RISING,
        "id,Muutettu\n" + "".join(line.rpartition(",")[0] + "\n" for line in RISING.split()),
        "Summary,Muutettu\nA,2021-03-01\nB,2021-03-02\n",
        {"id": 1, "title": "Text", "comments": NOTES},
    ],
)
def test_other_dates_are_never_taken_for_it(tmp_path, content):
    with pytest.raises(InputError, match="no creation date"):
        read(tmp_path, content)

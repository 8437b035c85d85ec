"""The export that the manual tells users to make, from a real Trac."""

import os
import re
from datetime import date, timedelta
from pathlib import Path

import httpx
import pytest

from features.sources.trackers.read_reports import read_reports
from forecaster import Project
from tests.support.trac import running_trac

PYTHON = os.environ.get("TRAC_PYTHON")
MANUAL = Path(__file__).parents[4] / "docs" / "how-to" / "export.md"
pytestmark = pytest.mark.skipif(not PYTHON, reason="TRAC_PYTHON names no Python that has Trac")


def day(number):
    return date(2021, 1, 1) + timedelta(days=3 * number)


#: More than Trac's page of 100. Two in three are closed, every fourth is no defect, and 2.0 comes after ticket 60.
TICKETS = [
    {
        "days": [str(day(number)), str(day(number + 2)) if number % 3 else None],
        "resolution": "fixed",
        "type": "defect" if number % 4 else "enhancement",
        "version": "1.0" if number <= 60 else "2.0",
        "summary": 'It says "déjà vu",\nand stops',
        "reporter": "someone",
    }
    for number in range(1, 121)
]


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trac")
    with running_trac(PYTHON, folder / "site", TICKETS) as address:

        def download(query):
            answer = httpx.get(f"{address}/{query}", trust_env=False, follow_redirects=True, timeout=120)
            (folder / "query.csv").write_bytes(answer.raise_for_status().content)
            return folder / "query.csv"

        yield download


def documented_query():
    return re.search(r"`(query\?[^`]+)`", MANUAL.read_text("utf-8"))[1]


def test_the_documented_export_holds_every_ticket_open_or_closed(save, tmp_path):
    path = save(documented_query())
    export = read_reports([path])
    table = export.table.sort_values("created")
    assert (export.format, export.warnings) == ("trac-csv", [])
    assert list(table["created"].dt.date) == [day(number) for number in range(1, 121)]
    assert (table["resolution"] == "fixed").sum() == 80

    (tmp_path / "releases.csv").write_text(f"release,date\n1.0,{day(0)}\n2.0,{day(61)}\n", "utf-8")
    project = Project.load(path, tmp_path / "releases.csv")
    assert [len(project.defects.days(name)) for name in ("1.0", "2.0")] == [45, 45]


def test_an_export_of_the_open_tickets_alone_gets_a_warning(save):
    export = read_reports([save(re.sub(r"status=[^&]*", "status=!closed", documented_query()))])
    assert len(export.table) == 40
    assert "closed" in " ".join(export.warnings)

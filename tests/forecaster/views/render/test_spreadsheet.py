import csv
import io

import pandas as pd
import pytest

from features.sources.release_table import read_releases
from features.sources.trackers.read_reports import read_reports
from forecaster.views.render import spreadsheet


def cells(frame, delimiter=","):
    return list(csv.reader(io.StringIO(spreadsheet.render(frame)), delimiter=delimiter))


@pytest.mark.parametrize("kind", [object, "string", "category"])
@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "＝1"])
def test_no_cell_or_heading_starts_a_formula(text, kind):
    assert cells(pd.DataFrame({text: pd.Series([text], dtype=kind)})) == [[f"'{text}"], [f"'{text}"]]


@pytest.mark.parametrize("text", ["\t=1", "\r=1", "a\n=1", "a;=1", 'a;"=1', "a,=1"])
@pytest.mark.parametrize("delimiter", ",;")
def test_no_separator_frees_a_formula(text, delimiter):
    rows = cells(pd.DataFrame({"n": [1], "name": [text]}), delimiter)
    assert len(rows) == 2
    assert not any(cell.strip().startswith("=") for cell in rows[1])


def test_numbers_dates_and_versions_are_untouched():
    frame = pd.DataFrame({"v": ["3.10", None], "n": [-1.5, None], "d": pd.to_datetime(["2020-01-31", None])})
    assert cells(frame) == [["v", "n", "d"], ["3.10", "-1.5", "2020-01-31"], ["", "", ""]]


@pytest.mark.parametrize("text", ["@lamp/cli@1.0", "-1.0", "=x", "a;+b", "'@quoted", "'90s", "it's"])
def test_our_readers_give_back_what_was_written(tmp_path, text):
    path = tmp_path / "own.csv"
    path.write_text(spreadsheet.render(pd.DataFrame({"release": [text], "date": "2020-01-31", "tag": text, text: 5})))
    table = read_releases(path)
    assert (table.releases[0].name, table.releases[0].tag, list(table.own)) == (text, text, [text])
    path.write_text(spreadsheet.render(pd.DataFrame({"id": [1], "created": "2020-01-31", "component": text})))
    assert read_reports(path).table["component"][0] == text


def test_a_named_index_is_kept():
    assert cells(pd.DataFrame({"n": [1]}, index=pd.Index(["=a"], name="release"))) == [["release", "n"], ["'=a", "1"]]

from datetime import date
from pathlib import Path

import pytest

from features.core.errors import InputError
from features.reading.read_options import DEFAULTS, ReadOptions
from features.reading.table import read_table
from tests.support.exports import workbook, write

NAMES = {"name": ("Имя", "名前", "名称", "Nazwa użytkownika"), "date": (), "size": ()}
ROWS = [["name", "date", "size"], ["Café", date(2021, 3, 14), 1200.5], ["3.10", date(2021, 4, 2), 7]]


def assert_is_the_table(path):
    table = read_table(path, DEFAULTS, NAMES)
    assert list(table.text("name")) == ["Café", "3.10"]
    assert table.dates("date").tolist() == [date(2021, 3, 14), date(2021, 4, 2)]
    assert list(table.numbers("size")) == [1200.5, 7]
    assert table.others == []


@pytest.mark.parametrize(
    "content",
    [
        "name,date,size\nCafé,2021-03-14,1200.5\n3.10,2021-04-02,7",
        "sep=;\nNAME; Date ;Size (kB);\nCafe\u0301;14.03.2021;1.200,5;\n;;;\n3.10;02.04.2021;7;\n",
        'Sizes, by name\n\n,name,date,size\n0,Café,3/14/21,"1,200.5"\n1,="3.10",4/2/21,7\n,Total,,"1,207.5"\n',
        "size\tname\tdate\tsize\nkB\t\t\tkB\n1 200,5\tCafé\t44269\t1 200,5\n7\t3.10\t44288\t7\n".encode("utf-16-le"),
        "name,date,size\nCafé,2021-03-14,1200.5\nname,date,size\n3.10,2021-04-02,7\n".encode("cp1252"),
        "| name | date | size |\n|---|---|---|\n| Café | 2021-03-14 | 1200.5 |\n| 3.10 | 2021-04-02 | 7 |\n",
        '[{"name": "Café", "date": "2021-03-14", "size": 1200.5}, {"name": 3.10, "date": "2021-04-02", "size": 7}]',
        workbook([["Cover"], ["Made for the team"]], [["Sizes"], [], *ROWS]),
    ],
    ids=["plain", "german", "titled", "unicode-text", "joined", "markdown", "json", "xlsx"],
)
def test_one_table_saved_many_ways(tmp_path, content):
    assert_is_the_table(write(tmp_path, content))


def test_an_old_workbook_whose_number_format_keeps_the_zero():
    assert_is_the_table(Path(__file__).with_name("sizes.xls"))


def test_a_first_row_without_figures_is_data_in_a_table_of_text(tmp_path):
    table = read_table(write(tmp_path, "name,group\nalpha,web\nbeta 1.0,data\n"), DEFAULTS, NAMES)
    assert list(table.text("name")) == ["alpha", "beta 1.0"]


def test_a_second_sheet_like_the_first_is_not_lost_in_silence(tmp_path):
    assert "only sheet 'Sheet'" in read_table(write(tmp_path, workbook(ROWS, ROWS)), DEFAULTS, NAMES).warnings[0]


@pytest.mark.parametrize(
    ("heading", "value", "encoding"),
    [
        ("Имя", "Ошибка", "cp1251"),
        ("名前", "バグ", "cp932"),
        ("名称", "缺陷", "gbk"),
        ("Nazwa użytkownika", "Błąd", "cp1250"),
    ],
)
def test_a_known_heading_tells_the_code_page(tmp_path, heading, value, encoding):
    table = read_table(write(tmp_path, f"{heading},size\n{value},1\n".encode(encoding)), DEFAULTS, NAMES)
    assert list(table.text("name")) == [value]
    assert "--encoding" in table.warnings[0]


def test_a_given_encoding_is_used_without_a_warning(tmp_path):
    table = read_table(write(tmp_path, "name,size\nΩ,1\n".encode("cp1253")), ReadOptions(encoding="cp1253"), NAMES)
    assert (list(table.text("name")), table.warnings) == (["Ω"], [])


def test_a_stray_byte_leaves_the_rest_as_utf8(tmp_path):
    table = read_table(write(tmp_path, "name,size\nДом,1\nCaf".encode() + b"\xe9,2\n"), DEFAULTS, NAMES)
    assert list(table.text("name")) == ["Дом", "Café"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name;size\na;1.234\n", "row 2: '1.234' is ambiguous"),
        ("name,size\na,1\n\nb,#DIV/0!\n", "row 4: '#DIV/0!' in column 'size' is not a number"),
        ("name,size,size\na,1,2\n", "two columns headed 'size'"),
        ("name,width\na,1\n", "no 'size' column. Its columns are 'name', 'width'"),
    ],
)
def test_faults_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(write(tmp_path, content), DEFAULTS, NAMES).numbers("size")


@pytest.mark.parametrize(
    "options", [{"date_order": "dmy"}, {"encoding": "hex"}, {"body_pattern": "("}, {"body_pattern": "v"}]
)
def test_unusable_options_are_refused(options):
    with pytest.raises(InputError):
        ReadOptions(**options)

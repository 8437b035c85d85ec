import pytest

from features.core.errors import DataWarning, InputError
from features.sources.series import read_dated_values
from tests.support.exports import write


def rows(tmp_path, content):
    frame = read_dated_values(write(tmp_path, content, "installs.csv"))
    return [(row.series, str(row.end.date()), row.value) for row in frame.itertuples()]


def test_wide_and_long_tables_agree(tmp_path):
    expected = [("downloads", "2020-02-01", 1200), ("users", "2020-02-01", 4.5)]
    assert rows(tmp_path, "Month;downloads;users;remark\nJan 2020;1 200;4,5;fine\n") == expected
    assert rows(tmp_path, "date,series,value\n2020-01,users,4.5\n2020-01,downloads,1200\n") == expected


@pytest.mark.parametrize(
    ("heading", "dates", "known_on"),
    [
        ("date", ("2020-01-30", "2020-01-31"), "2020-01-31"),
        ("date", ("2020-01-06", "2020-01-13"), "2020-01-13"),
        ("date", ("2020-01-01", "2020-04-01"), "2020-04-01"),
        ("date", ("2020-01-31", "2020-02-29"), "2020-02-01"),
        ("week ending", ("2020-01-05", "2020-01-12"), "2020-01-06"),
    ],
)
def test_a_value_is_not_known_before_its_period_is_over(tmp_path, heading, dates, known_on):
    assert rows(tmp_path, f"{heading},value\n{dates[0]},1\n{dates[1]},2\n")[0] == ("installs", known_on, 1)


def test_a_repeated_date_gets_a_warning(tmp_path):
    with pytest.warns(DataWarning, match="row 3"):
        rows(tmp_path, "date,value\n2020-01-06,1\n2020-01-06,2\n")


def test_a_table_without_numbers_is_refused(tmp_path):
    with pytest.raises(InputError, match="no numbers"):
        rows(tmp_path, "date,remark\n2020-01-06,fine\n")

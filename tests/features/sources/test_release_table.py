from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import InputError
from features.core.tables import Release
from features.sources.release_table import read_releases
from tests.support.exports import workbook, write

RELEASES = [Release("3.9", date(2020, 6, 2)), Release("3.10", date(2021, 2, 13))]


def table(*names):
    return "release,date\n" + "".join(f"{name},{2000 + year}-01-15\n" for year, name in enumerate(names))


@pytest.mark.parametrize(
    "content",
    [
        "release,date,tag\n3.10,2021-02-13,\n3.9,2020-06-02,n/a\n",
        "Our releases\n\nVersion;Veröffentlicht;Notes\n3.9;2. Juni 2020;First\n3.10;13. Feb. 2021;\n",
        "3.9,2020-06-02\n3.10,2021-02-13\n3.10,2021-02-13\n",
        "3.9 2020-06-02\n3.10 2021-02-13\n",
        '[{"id": "7", "name": "3.9", "releaseDate": "2020-06-02"},'
        '{"id": "8", "name": "3.10", "releaseDate": "2021-02-13"}]',
    ],
)
def test_one_list_saved_many_ways(tmp_path, content):
    read = read_releases(write(tmp_path, content))
    assert (read.releases, read.own, read.warnings) == (RELEASES, {}, [])


def test_tags_and_numbers_of_ones_own(tmp_path):
    read = read_releases(write(tmp_path, 'release,date,tag,Users\n1.0,2020-01-15,v1,"1,200"\n1.1,2021-01-15,,\n'))
    assert [release.tag for release in read.releases] == ["v1", None]
    assert read.own == {"Users": {"1.0": 1200}}


def test_a_release_without_a_date_is_left_out_with_a_warning(tmp_path):
    read = read_releases(write(tmp_path, table("1.0") + "1.1,\n"))
    assert len(read.releases) == 1
    assert "row 3" in read.warnings[0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table("3.1", "3.9", "3.1"), "row 4.*should be 3.10.*Text"),
        (table("2.19", "2.2"), "should be 2.20"),
        (table("22.04", "22.1"), "should be 22.10"),
        (workbook([["release", "date"], [3.9, date(2020, 1, 1)], [3.10, date(2021, 1, 1)]]), "should be 3.10"),
        (table("3.9", "03-Oct"), "row 3.*looks like a date"),
        (table("01. Jan", "01. Feb"), "looks like a date"),
        (table("3.9", "45568"), "looks like a date"),
        (
            workbook([["release", "date"], ["3.9", date(2020, 1, 1)], [date(2021, 10, 3), date(2021, 1, 1)]]),
            "like a date",
        ),
        (table("1.0", "1.0"), "listed twice"),
        (table("1.0", ""), "row 3.*no name"),
        ("release,date\n1.0,01/02/2020\n", "ambiguous"),
        ("release,date\n1.0,2020-01\n", "row 2.*not a date"),
        ("release,tag\n1.0,v1\n", "no 'date' column"),
        ("release,date,users\n1.0,2020-01-15,5\n1.1,2021-01-15,about 7\n", "row 3.*not a number"),
    ],
    ids=range(14),
)
def test_faults_are_named(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read_releases(write(tmp_path, content))


@pytest.mark.parametrize(
    "names", [("0.23", "0.22", "1.0", "2.0", "1.1"), ("2020-01-15", "2021-01-15"), ("Jammy", "Noble"), ("3.9", "v3.1")]
)
def test_unusual_names_are_no_damage(tmp_path, names):
    assert tuple(release.name for release in read_releases(write(tmp_path, table(*names))).releases) == names


@given(at=st.integers(0, 70), removed=st.integers(0, 12), inserted=st.text('019.,;"\n\0-e² ', max_size=5))
def test_damage_gives_releases_or_our_own_error(tmp_path, at, removed, inserted):
    text = "release,date,tag,users\n3.9,2020-06-02,v3.9,12\n3.10,2021-02-13,v3.10,14.5\n"
    try:
        days = [r.date for r in read_releases(write(tmp_path, text[:at] + inserted + text[at + removed :])).releases]
    except InputError as error:
        assert "export" in str(error)
    else:
        assert days == sorted(days)


@pytest.mark.parametrize("name", ["", "n/a", "NaN", "#DIV/0!", "#NAME?"])
def test_a_placeholder_is_no_release_name(tmp_path, name):
    with pytest.raises(InputError, match="row 3: the release has no name"):
        read_releases(write(tmp_path, table("1.0", name)))

"""The files of CASRE, SFRAT, C-SFRAT and Rsrat, and of textbooks."""

import numpy as np
import pytest

from features.core.errors import DataWarning, InputError
from features.reading.read_options import ReadOptions
from features.sources.series import read_failures
from forecaster.answers.fit.series_file import read_series
from tests.support.exports import workbook, write

PROSE = "Pump\n----\n\nA controller of 12,000 lines, tested in\n1994 for six weeks.\n\n"
TOTALS = "".join(f"{week}\t{total}\n" for week, total in enumerate([9, 15, 19, 21, 22], 1))
SHEETS = workbook(
    [["Read me first"]],
    [["FN", "IF", "FT"], [1, 3, 3], [2, 4, 7]],
    [["T", "FC", "CFC"], [1, 5, 5], [2, 3, 8]],
    [["Model", "a"], ["GO", 1.5], ["JM", 2.5]],
)


@pytest.fixture
def read(tmp_path):
    def read(content, sheet=None, **columns):
        return read_failures(write(tmp_path, content), ReadOptions(columns), sheet)

    return read


@pytest.mark.parametrize(
    ("content", "ends", "counts", "exact"),
    [
        (
            PROSE + "Column1: Failure Number\nColumn2: Time-To-Failure\n--\n1\t5\n2\t2\n3\t9\n",
            [5, 7, 16],
            [1] * 3,
            [1] * 3,
        ),
        (PROSE + "  C(i)   T(i) in hours\n     (CPU)\n-----\n 4  1.5\n 6  3.0\n\x1a", [1.5, 3], [4, 2], None),
        (PROSE + "T(i) C(i)  T(i) C(i)\n1 4  3 7\n2 6\n", [1, 2, 3], [4, 2, 1], None),
        ("T,FC,,T,FC\n1,4,,3,1\n2,2,,4,0\n", [1, 2, 3, 4], [4, 2, 1, 0], None),
        ("1 4  3 1\n2 2  4 0\n", [1, 2, 3, 4], [4, 2, 1, 0], None),
        ("Week  Faults\n1  4\n2  2\nThe second phase\n3  1\n4  -\n", [1, 2, 3, 4], [4, 2, 1, np.nan], None),
        ("Seconds\n1 .3E+01 1\n2 0 2\n3 30 1\n", [3, 33], [2, 1], [2, 1]),
        ("Hours\n1\t4.0\t56\t1\n1\t1.0\t56\t2\n2\t3.0\t40\t1\n", [56, 96], [5, 3], None),
        ('"","time","fault"\n"1",31,4\n"2",28,2\n"3",31,1\n', [31, 59, 90], [4, 2, 1], None),
        ("time,fault\n1,4\n1,2\n", [1, 2], [4, 2], None),
        ("time,fault\n1,4\n5,2\n", [1, 5], [4, 2], None),
        ("time,fault,indicator\n3,0,1\n4,0,1\n9,0,0\n", [3, 7, 16], [1, 1, 0], [1, 1, 0]),
        ("time,fault,type\n3,2,1\n0,0,1\n9,1,0\n", [3, 12], [4, 1], [2, 0]),
        ('"","time"\n"1",5\n"2",2\n"3",9\n', [5, 7, 16], [1] * 3, [1] * 3),
        ("Day\tDefect\n2\t1\n5\t2\n5\t3\n8\t4\n9\t5\n", [2, 5, 8, 9], [1, 2, 1, 1], [1, 2, 1, 1]),
        ("TBF\n5\n2\n-9\n", [5, 7, 16], [1, 1, 0], [1, 1, 0]),
        ("Seconds\n2.5\n1.5\n4.0\n(3.0)", [2.5, 4, 8, 11], [1, 1, 1, 0], [1, 1, 1, 0]),
        ("1 4 4\n2 2 6\n3 1 7\n", [1, 2, 3], [4, 2, 1], None),
        ("1 2.5\n2 0.5\n3 4\n", [2.5, 3, 7], [1] * 3, [1] * 3),
    ],
)
def test_each_layout(read, content, ends, counts, exact):
    failures = read(content)
    np.testing.assert_array_equal(failures.period_ends, ends)
    np.testing.assert_array_equal(failures.counts, counts)
    np.testing.assert_array_equal(failures.exact, exact)


def test_counts_with_covariates_and_no_time(read):
    failures = read("FC,E,F\n4,1,2\n2,5,1\n1,7,2\n")
    assert failures.period_ends.tolist() == [1, 2, 3]
    assert {name: values.tolist() for name, values in failures.covariates.items()} == {"E": [1, 5, 7], "F": [2, 1, 2]}


def test_covariates_follow_their_rows_through_gaps_and_merging(tmp_path):
    path = write(tmp_path, "week,count,effort\n1,5,10\n2,3,20\n3,2,30\n4,1,40\n6,1,60\n")
    with pytest.warns(DataWarning, match="1 gap"):
        np.testing.assert_array_equal(read_series(path, 2, {}).covariates["effort"], [30, 70, np.nan])


def test_the_time_after_the_last_failure_is_kept(tmp_path):
    read = read_series(write(tmp_path, "time,fault,indicator\n3,0,1\n4,0,1\n9,0,0\n"), None, {})
    assert (read.timed.times.tolist(), read.series.end, len(read.notes)) == ([3, 7], 16, 1)


@pytest.mark.parametrize(
    ("content", "readings", "columns", "total"),
    [
        ("Time\tNo. of Failures\n" + TOTALS, r"cumulative counts \(22 .*per period \(86 ", {"cumulative": "2"}, 22),
        (TOTALS, "--column cumulative=2.*--column failure_time=2", {"count": "column 2"}, 86),
        ("1 2\n2 5\n3 4\n4 9\n", "--column count=2.*time_between_failures=2", {"time_between_failures": "2"}, 4),
        ("Time to failure\n2\n5\n9\n", "failure times.*times between", {"between": "time to failure"}, 3),
        ("T,FC\n4,5\n2,3\n9,1\n", "--column length=T", {"length": "T"}, 9),
    ],
)
def test_two_readings_are_refused_and_the_option_settles_it(read, content, readings, columns, total):
    with pytest.raises(InputError, match=readings):
        read(content)
    assert read(content, **columns).counts.sum() == total


@pytest.mark.parametrize(
    ("content", "names", "sheet", "total"),
    [
        (SHEETS, "2 sheets.*'Sheet1', 'Sheet2'[.]", "sheet2", 8),
        ("FN  IF\n1  3\n2  1\nAnd by week:\nT  FC\n1  5\n2  3\n", "2 tables.*row 2.*row 6", 2, 8),
        ("T,FC,T,FC\n1,4,1,7\n2,2,2,1\n", "2 tables.*side by side", "1", 6),
    ],
    ids=["sheets", "one under another", "side by side"],
)
def test_one_of_several_tables_must_be_chosen(read, content, names, sheet, total):
    with pytest.raises(InputError, match=f"{names}.*--sheet"):
        read(content)
    assert read(content, sheet).counts.sum() == total
    with pytest.raises(InputError, match=r"no (sheet|table) '9'"):
        read(content, "9")


def test_the_reading_names_sheet_rows_and_columns(read):
    assert read(SHEETS, 3).reading == (
        "sheet 'Sheet2' (one of 4), rows 2 to 3, with 'T' as the periods' ends and 'FC' as counts per period. "
        "Not used: 'CFC'."
    )


def test_columns_that_disagree_slips_and_guesses_get_warnings(read):
    assert "row 3: 'some' in column 'E'" in read("T,FC,E\n1,4,1\n2,2,some\n3,1,1\n").warnings[0]
    slipped = read("FT\n2\n1\n" + "".join(f"{time}\n" for time in range(3, 61)))
    assert (slipped.times.tolist(), "row 3" in slipped.warnings[0]) == (list(range(1, 61)), True)
    assert "row 3: 'CFC' is not the running total of 'FC'" in read("T,FC,CFC\n1,5,5\n2,3,9\n").warnings[0]
    assert "'column 2' as counts per period, which is a guess" in read("1 5\n2 3\n").warnings[0]


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        (PROSE + "T(i) C(i)\n1 4\n2 l6\n3 17\n", {}, "row 9: 'l6'"),
        ("Hours\n1 4 56 1\n3 1 56 1\n", {}, "row 3.*every period"),
        ("time,fault,indicator\n3,0,2\n", {}, "row 2.*neither 0 nor 1"),
        ("T,FC\n1,5\n", {"count": "3"}, "no column '3'"),
        ("T,FC\n1,5\n", {"cuont": "FC"}, "only: cumulative, count"),
    ],
)
def test_a_fault_is_named(read, content, columns, cause):
    with pytest.raises(InputError, match=cause):
        read(content, **columns)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("T,FC\n1,4\n2,3\n3,-1\n", "row 4: '-1' in column 'FC' is negative"),
        ("TBF\n5\n-2\n9\n", "row 3: '-2' in column 'TBF' is negative"),
        ("a,b,c\n7,4,1\n5,,2\n9,3,8\n", "does not say which failures"),
        ("RDX3\nX\n", "write.csv"),
    ],
)
def test_what_holds_no_series_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)

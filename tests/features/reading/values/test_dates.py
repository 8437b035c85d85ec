from datetime import date

import numpy as np
import pytest
from babel.dates import format_date
from hypothesis import given
from hypothesis import strategies as st

from features.core.errors import InputError
from features.reading.values.cells import texts
from features.reading.values.dates import parse_dates, parse_months, without_clock


def parse(*values, order=None, warnings=None):
    return parse_dates(texts(values), order, lambda row: f"row {row}", [] if warnings is None else warnings).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2021-03-14",
        "2021-03-14T23:30:00.000-0800",
        "2021/03/14 23:30:00 -0800",
        "2021.3.14",
        "20210314",
        "20210314T23:30:00",
        "14/Mar/21 11:30 PM",
        "14-MAR-2021",
        "14/mars/21 23:30",
        "14/Mrz/21 23:30",
        "14/мар/21 23:30",
        "14/三月/21 11:30 下午",
        "14/3月/21 23:30",
        "14. März 2021 23.30",
        "14 de marzo de 2021",
        "March 14th, 2021 at 11:30 p.m.",
        "Sun, 14 Mar 2021 23:30:00 +0100",
        "Sun Mar 14 23:30:00 MDT 2021",
        "Sun Mar 14 2021 23:30:00 GMT+0100 (CET)",
        "3/14/2021 11:30:00 PM",
        "14.03.21",
        "14-03-2021 23:30",
        "23:30 14/03/2021",
        "2021年3月14日 23:30",
        "2021. 3. 14. 오후 11:30",
        "２０２１－０３－１４",
        "44269",
        "44269,98",
        "1615764600",
        "1615764600000",
        "1615764600000000",
        "/Date(1615764600000)/",
    ],
)
def test_spellings_of_one_day(text):
    assert parse(text) == parse(without_clock(text)) == [date(2021, 3, 14)]


@pytest.mark.parametrize(
    "locale", ["de", "fr", "es", "pt", "it", "nl", "pl", "cs", "hr", "ru", "uk", "tr", "fi", "sv", "hu", "el"]
)
def test_a_year_of_months_as_babel_writes_them(locale):
    days = [date(2021, month, 5) for month in range(1, 13)]
    for layout in ("dd/MMM/yy", "d MMMM y"):
        assert parse(*(format_date(day, layout, locale) for day in days)) == days


@pytest.mark.parametrize(
    "text", ["", "soon", "2021-02-30", "3.4.1", "12", "0000-00-00", "0001-01-01T00:00:00Z", "Mon 10:22"]
)
def test_what_is_no_date(text):
    assert parse(text) == [None]


def test_one_telling_date_settles_the_column():
    assert parse("01/02/2021", "13/02/2021")[0] == date(2021, 2, 1)
    assert parse("01/02/2021", "02/13/2021")[0] == date(2021, 1, 2)


def test_an_ambiguous_column_needs_the_order():
    with pytest.raises(InputError, match=r"row 1: '01/02/2021' is ambiguous.*date_order"):
        parse("03/03/2021", "01/02/2021")
    assert parse("01/02/2021", order="month-first") == [date(2021, 1, 2)]
    assert parse("21/02/03", order="year-first") == [date(2021, 2, 3)]


def test_dots_put_the_day_first_with_a_warning():
    warnings = []
    assert parse("01.02.2021", warnings=warnings) == [date(2021, 2, 1)]
    assert "date_order" in warnings[0]


def test_mixed_orders_are_refused():
    with pytest.raises(InputError, match=r"row 0.*day first.*row 1.*month first"):
        parse("13/02/2021", "02/13/2021")


def test_a_two_digit_year_that_may_come_first_is_not_guessed():
    with pytest.raises(InputError, match="year first or last"):
        parse("21/03/02", "21/03/14", "21/03/20")


def test_layouts_may_mix_within_a_long_column():
    values = ["2021-03-14 10:00"] * 500 + ["2021-03-14 10:00", "Mon Mar 15 10:00:00 UTC 2021", "2021-03-16"]
    assert parse(*values)[-3:] == [date(2021, 3, 14), date(2021, 3, 15), date(2021, 3, 16)]


@given(
    st.lists(st.datetimes().map(lambda t: t.replace(year=1972 + t.year % 24 * 4)), min_size=1, max_size=8),
    st.sampled_from(["%m/%d/%Y %I:%M %p", "%m-%d-%y", "%d %b %Y %H:%M", "%c"]),
)
def test_reads_back_what_strftime_writes(moments, layout):
    assert parse(*(moment.strftime(layout) for moment in moments), order="month-first") == [m.date() for m in moments]


def test_whole_months():
    months = parse_months(
        texts(["2021-03", "03/2021", "Mar-21", "mars 2021", "202103", "2021年3月", "2021-03-14", "7"])
    )
    assert (months[:6] == np.datetime64("2021-03-01")).all()
    assert np.isnat(months[6:]).all()

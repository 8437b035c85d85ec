from datetime import date, timedelta
from pathlib import Path
from tempfile import mkdtemp

import pytest
from hypothesis import given
from hypothesis import strategies as st

from features.core.predictor import Window
from features.families.configuration import platform_mail
from features.families.usage.list_mail import PREDICTORS, measure
from tests.support.mail import mail_of, message


def values(mail, start="2020-01-01", end="2020-04-01"):
    return measure(mail, [Window("1.1", date.fromisoformat(start), date.fromisoformat(end))]).values[0]


def test_every_predictor_on_a_small_archive(tmp_path):
    mail = mail_of(
        tmp_path,
        {"commits": "ignore"},
        tech=[
            message("2019-12-31", "ann"),
            message("2020-01-01", "ann"),
            message("2020-01-02", "bob", reply=True),
            message("2020-03-31", "ann", reply=True),
            message("2020-04-01", "eve"),
        ],
        widget_users=[message("2020-02-10", "cat"), message("2020-03-10", "ann")],
        announce=[message("2019-11-01", "dan")],
        commits=[message("2020-02-02", "bot")],
        sparc=[message("2020-02-02", "fay")],
    )
    found = values(mail)
    assert found == {
        "TechMailing": 3,
        "GeneralMailing": 5,
        "LastMonthMailing": 2,
        "ActiveMailLists": 2,
        "MailThreads": 3,
        "MailSenders": 3,  # ann, bob and cat
        "NewMailSenders": 2,
        "OneTimeMailSenders": 2,
        "TopMailSenderShare": 3 / 5,
        "ListMailingTech": 3,
        "ListMailingWidgetUsers": 2,
        "ListMailingAnnounce": 0,
    }
    assert found.keys() >= {predictor.name for predictor in PREDICTORS}


def test_a_count_table_is_shared_out_by_days_and_its_unfinished_month_is_not_used(tmp_path):
    mail = mail_of(tmp_path, counts=["2020-01,help,62", "2020-02,help,58", "2020-03,help,9999"])
    # Two a day, over the 10 + 29 days known and the 5 of March.
    assert values(mail, "2020-01-22", "2020-03-06") == pytest.approx(
        {"TechMailing": 88, "GeneralMailing": 88, "ListMailingHelp": 88, "LastMonthMailing": 58, "ActiveMailLists": 1}
    )


def test_an_absent_month_is_missing_and_a_zero_is_zero(tmp_path):
    rows = ["2020-01,dev,31", "2020-03,dev,31", "2020-01,help,31", "2020-02,help,0", "2020-03,help,31"]
    mail = mail_of(tmp_path, counts=rows)
    assert (values(mail)["ListMailingDev"], values(mail)["ListMailingHelp"]) == (pytest.approx(91), 62)
    february = values(mail, "2020-02-01", "2020-03-01")
    assert february == {"ListMailingHelp": 0}
    assert "absent for dev." in measure(mail, [Window("1.1", date(2020, 1, 1), date(2020, 4, 1))]).notes[0]


def test_a_busy_archives_empty_month_is_absent(tmp_path):
    days = [f"2020-{month}-{day:02}" for month in ("01", "03") for day in range(1, 32)]
    mail = mail_of(tmp_path, dev=map(message, days))
    assert values(mail)["TechMailing"] == pytest.approx(91)
    assert "MailSenders" not in values(mail)
    assert values(mail, "2020-04-01", "2020-10-01") == values(mail, "2019-01-01", "2020-01-01") == {}


def test_after_a_quiet_archive_ends_there_are_no_zeros(tmp_path):
    assert values(mail_of(tmp_path, dev=[message("2019-12-05")])) == {}


def test_a_list_closed_long_ago_does_not_spoil_the_totals(tmp_path):
    mail = mail_of(tmp_path, counts=["2015-01,old,40", "2020-01,help,7"])
    assert values(mail, "2020-01-01", "2020-02-01")["GeneralMailing"] == 7


def test_a_month_in_both_an_archive_and_a_table_counts_once(tmp_path):
    mail = mail_of(tmp_path, counts=["2020-01,dev,40"], dev=[message("2020-01-05")])
    assert values(mail, "2020-01-01", "2020-02-01")["TechMailing"] == 40


def test_a_first_release_has_no_period(tmp_path):
    mail = mail_of(tmp_path, dev=[message("2020-01-05")])
    assert measure(mail, [Window("1.0", None, date(2020, 2, 1))]).values == [{}]


def test_predictors_hold_no_address(tmp_path):
    mail = mail_of(tmp_path, counts=["2020-01,dev@secret.example.org,5", "2020-01,arm at secret.example.org,5"])
    window = Window("1.1", date(2020, 1, 1), date(2020, 2, 1))
    measured = [measure(mail, [window]), platform_mail.measure(mail, [window])]
    assert "ListMailingDev" in measured[0].values[0]
    assert "secret" not in repr(measured).lower()


NAMES = st.sampled_from(["dev", "users", "sparc", "arm"])


@given(
    st.lists(st.tuples(NAMES, st.integers(0, 300), st.sampled_from(["ann", "bob"]), st.integers(1, 40)), max_size=40),
    st.dictionaries(st.tuples(st.integers(1, 10), NAMES), st.integers(0, 99), max_size=8),
    st.integers(50, 250),
)
def test_nothing_from_the_end_of_the_period_on_changes_a_value(tmp_path, sent, counts, length):
    start = date(2020, 1, 1)
    window = Window("1.1", start + timedelta(40), start + timedelta(length))

    def measured(limit):
        archives = {"misc": [message("2020-01-01")]}
        for name, offset, sender, identity in sent:
            if start + timedelta(offset) < limit:
                archives.setdefault(name, []).append(message(str(start + timedelta(offset)), sender, id=identity))
        rows = [f"2020-{m:02},{name},{n}" for (m, name), n in counts.items() if date(2020, m + 1, 1) <= limit]
        mail = mail_of(Path(mkdtemp(dir=tmp_path)), counts=rows, **archives)
        return measure(mail, [window]), platform_mail.measure(mail, [window])

    assert measured(window.end) == measured(date.max)

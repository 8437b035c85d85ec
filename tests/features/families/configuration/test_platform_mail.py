from datetime import date

from features.core.predictor import Window
from features.families.configuration.platform_mail import measure
from tests.support.mail import mail_of, message

WINDOW = Window("1.1", date(2020, 1, 1), date(2020, 3, 1))


def test_every_predictor_on_a_small_archive(tmp_path):
    mail = mail_of(
        tmp_path,
        {"port-b": "Sparc"},
        sparc=[message("2020-01-05", "ann"), message("2020-02-05", "bob"), message("2020-03-01", "eve")],
        port_b=[message("2020-01-06", "ann")],
        windows=[message("2020-02-06", "cat")],
        arm=[message("2019-12-06", "dan")],
        users=[message("2020-01-07")],
    )
    measured = measure(mail, [WINDOW])
    assert measured.values[0] == {
        "PlatformMailing": 4,
        "PlatformMailShare": 4 / 5,
        "MailPlatforms": 2,
        "PlatformMailSenders": 3,
        "PlatformMailingSparc": 3,
        "PlatformMailingWindows": 1,
        "PlatformMailingArm": 0,
    }
    assert {predictor.name for predictor in measured.predictors} == measured.values[0].keys()


def test_without_a_platform_list_the_values_are_missing(tmp_path):
    assert measure(mail_of(tmp_path, users=[message("2020-01-07")]), [WINDOW]).values == [{}]


def test_a_count_table_has_no_senders(tmp_path):
    mail = mail_of(tmp_path, counts=["2020-01,arm,3", "2020-02,arm,4", "2020-01,misc,10", "2020-02,misc,11"])
    expected = {"PlatformMailing": 7, "PlatformMailingArm": 7, "PlatformMailShare": 0.25, "MailPlatforms": 1}
    assert measure(mail, [WINDOW]).values == [expected]

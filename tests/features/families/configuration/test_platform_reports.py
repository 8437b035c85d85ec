from datetime import date

import pytest

from features.core.platforms import HARDWARE, SYSTEMS, platforms_in
from features.core.predictor import Window
from features.families.configuration import platform_reports as configuration
from tests.support.reports import tracker_of

SUMMER = Window("1.1", date(2020, 5, 1), date(2020, 9, 1))
NAMED = {
    "AllDefectHWSparc": "sparc64",
    "AllDefectHWX86": "x86_64",
    "AllDefectHWArm": "aarch64",
    "AllDefectHWPowerPC": "ppc64le",
    "AllDefectHWOther": "s390x",
    "AllDefectOSWindows": "Windows XP",
    "AllDefectOSLinux": "Ubuntu 22.04",
    "AllDefectOSMac": "Mac OS X 10.5",
    "AllDefectOSBSD": "FreeBSD",
    "AllDefectOSSolaris": "SunOS 5.10",
    "AllDefectOSAndroid": "Android 12",
    "AllDefectOSIOS": "iPhone",
    "AllDefectOSOther": "AIX",
}


def values_of(*rows):
    return configuration.measure(tracker_of(*rows), [SUMMER]).values[0]


def test_each_platform_is_counted_under_its_own_name():
    assert len(NAMED) == len(HARDWARE | SYSTEMS)
    values = values_of(*({"platform": text} for times, text in enumerate(NAMED.values(), 1) for _ in range(times)))
    assert [values[name] for name in NAMED] == list(range(1, 14))
    assert values.keys() == {predictor.name for predictor in configuration.PREDICTORS}


def test_spread_over_platforms():
    rows = [{"platform": text} for text in ("Linux", "Linux", "Windows", "Solaris", "All")]
    values = values_of(*rows, {"platform": "Android", "is_bug": False})
    assert (values["DistinctPlatforms"], values["PlatformDefectShare"], values["PlatformEntropy"]) == (3, 0.8, 1.5)
    assert values["AllDefectOSMac"] == 0
    assert "AllDefectHWSparc" not in values, "this tracker does not record hardware"


def test_a_tracker_without_platforms_gives_nothing():
    assert values_of({"platform": ""}, {"created": "2020-09-01", "platform": "Linux"}) == {}


@pytest.mark.parametrize("text", ["machine", "alarm", "winter", "Sun JDK 1.6", "scenarios", "declared"])
def test_ordinary_words_name_no_platform(text):
    assert platforms_in(text) == ()

from collections import Counter
from datetime import date

import pytest

from features.core.tables import Release
from features.core.versions import ReleaseIndex, VersionRule
from features.counting.guessing import Mix
from features.counting.placing import assign
from tests.support.reports import report_table


def guesses(stated_by_day, releases, unknown=1000):
    """How a thousand bugs of the last day are shared out."""
    bugs = [(day, name) for day, names in stated_by_day.items() for name in names]
    bugs += [(max(stated_by_day), None)] * unknown
    return Counter(name for _, name in Mix().share_out(*zip(*bugs, strict=True), releases))


def test_the_weights_by_hand():
    # a opens with 2, which five reports fade by 0.9 each and raise by 5. b's release leaves a tenth of that.
    a, b = (2 * 0.9**5 + 5) * 0.1, 2
    assert guesses({1: "aaaaa", 9: ""}, [(0, "a"), (9, "b")])["a"] == pytest.approx(1000 * a / (a + b), abs=1)
    assert guesses({1: "aaaaa", 8: ""}, [(0, "a"), (9, "b")]) == {"a": 1000}


def test_there_is_no_mix_before_five_stated_versions_and_a_release():
    assert not guesses({1: "aaaa"}, [(0, "a")])
    assert not guesses({1: "aaaaa"}, [(2, "a")])
    assert guesses({1: "a", 2: "aaaa"}, [(0, "a")]) == {"a": 1000}


def test_only_counted_bugs_without_a_version_follow_the_mix():
    index = ReleaseIndex([Release("1.0", date(2020, 2, 1)), Release("1.1", date(2020, 5, 1))], VersionRule())
    rows = [{"versions": "1.0"}] * 60 + [{"versions": "1.1", "is_bug": False}] * 200 + [{}] * 10 + [{"is_bug": False}]
    table = report_table(*rows)
    placed = assign(table.assign(counted=table.is_bug), index, ("affected", "mix", "date"))
    assert Counter(zip(placed.release, placed.rule, strict=True)) == {
        ("1.0", "affected"): 60,
        ("1.1", "affected"): 200,
        ("1.0", "mix"): 10,
        ("1.1", "date"): 1,
    }
    assert set(placed.why[placed.rule == "mix"]) == {"guessed from the versions lately stated"}

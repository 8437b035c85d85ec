import pytest

from features.families.development.lines import main_line, older_line, takes_over


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["3.9", "3.10", "4.0"], [True, True, True]),
        (["1.0", "2.0", "1.1", "2.1", "1.2"], [True, True, False, True, False]),
        (["v1_0", "v2_0", "v1_1"], [True, True, False]),
        (["2020.1", "2021.3", "1.0", "1.1", "2.0"], [True] * 5),
        (["Luna", "Mars", "Kepler"], [True] * 3),
    ],
)
def test_only_a_release_under_a_higher_one_is_off_the_main_line(names, expected):
    assert main_line(names) == expected


def test_an_older_line_is_the_lower_releases_of_its_major_version():
    assert older_line("1.2", ["0.9", "1.0", "2.0", "1.1"]) == ["1.0", "1.1"]
    assert older_line("1.0", ["0.9", "2.0"]) == ["0.9"]


def test_users_move_up_an_older_line_but_not_down_to_it():
    assert takes_over("1.2", "1.1", later_on_main_line=False)
    assert not takes_over("1.2", "2.0", later_on_main_line=False)

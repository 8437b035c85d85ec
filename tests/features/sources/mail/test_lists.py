from pathlib import Path

import pytest

from features.core.errors import InputError
from features.sources.mail.lists import class_of, name_in_header, name_in_path


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("lists/Widget-Dev/2001-April.txt.gz", "widget-dev"),
        ("lists/users/2019/201909.mbox", "users"),
        ("lists/r-devel/2004q3.txt", "r-devel"),
        ("lists/tech/Week-of-Mon-20040105.txt", "tech"),
        ("lists/users_widget_example_org_2019-09 (1).mbox", "users"),
        ("lists/dev@widget.example.org-2019-09.mbox", "dev"),
        ("lists/sparc64.mbox/mbox", "sparc64"),
    ],
)
def test_a_file_is_named_for_its_list(path, name):
    assert name_in_path(Path(path)) == name


@pytest.mark.parametrize("value", ["Talk <dev.widget.example.org>", "<mailto:dev@example.org>", "dev@example.org"])
def test_a_header_gives_a_name_without_an_address(value):
    assert name_in_header(value) == "dev"


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("tech", "technical"),
        ("python-dev", "technical"),
        ("freebsd-hackers", "technical"),
        ("misc", "general"),
        ("debian-user", "general"),
        ("devices", "general"),
        ("alarm", "general"),
        ("debian-sparc", "Sparc"),
        ("arm-dev", "Arm"),
        ("python-win32", "Windows"),
        ("alpha", "OtherHardware"),
    ],
)
def test_lists_are_classed_by_name(name, kind):
    assert class_of(name, {}) == kind


def test_overrides_win():
    overrides = {"Sparc@example.org": "General", "port-a": "macOS", "port-b": "game console", "misc": "tecnical"}
    assert [class_of(name, overrides) for name in ("sparc", "port-a", "port-b")] == ["general", "Mac", "GameConsole"]
    with pytest.raises(InputError, match="general, technical, ignore"):
        class_of("misc", overrides)

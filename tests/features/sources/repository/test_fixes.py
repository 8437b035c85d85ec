from datetime import date

import pytest

from features.core.errors import RepositoryError
from features.core.tables import REPORT_COLUMNS
from features.sources.repository.fixes import fix_commits
from features.sources.repository.log import Commit
from tests.support.repositories import Builder


@pytest.mark.parametrize(
    ("subject", "is_fix"),
    [
        ("fix(parser): accept tabs", True),
        ("AB-12. NPE on start", True),
        ("Bug 123 - Login fails", True),
        ("Add a prefix and a fixture for the debugger", False),
        ("Fix typo", False),
        ("docs: fix a link", False),
        ('Revert "Fix the leak"', False),
    ],
)
def test_a_subject_tells_a_fix(subject, is_fix):
    assert Commit("", (), date.min, "", "", 0, subject).is_fix == is_fix


def test_each_fix_is_one_report_on_its_first_day(tmp_path):
    repo = Builder(tmp_path)
    repo.commit({"a.c": "1"}, tag="v1.0")
    fix = repo.commit({"a.c": "2"}, "Fix a crash", day="2020-02-01")
    repo.commit({"web/b.js": "1"}, "Fix the page", day="2020-04-01")
    repo.git("switch", "--detach", "v1.0")
    repo.git("cherry-pick", fix, day="2020-03-01")
    repo.commit({"a.c": "3"}, "Fix the old line only", day="2020-03-02", tag="v1.0.1")
    repo.git("switch", "main")

    table = fix_commits(repo.open())
    assert list(table.columns) == list(REPORT_COLUMNS)
    assert list(table["created"].dt.strftime("%m-%d")) == ["02-01", "03-02", "04-01"]
    assert (table["id"][0], table["is_bug"].all()) == (fix[:12], True)
    assert len(fix_commits(repo.open(include=["web"]))) == 1


def test_a_history_without_fixes_is_refused(tmp_path):
    with pytest.raises(RepositoryError, match="--reports"):
        fix_commits(Builder(tmp_path).open())

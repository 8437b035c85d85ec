"""Every history predictor against a value worked out on paper, and the as-of rule."""

from math import log2

import pytest

from features.core.errors import RepositoryError
from features.families.development import commit_counts
from features.families.development import commits as history
from features.sources.repository.git import Repository
from tests.support.repositories import Builder, window


def lines(count, word="x"):
    return "".join(f"{word}{number};\n" for number in range(count))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Release 1 on 2020-01-10, and release 2 on 2020-06-01, a Monday."""
    repo = Builder(tmp_path_factory.mktemp("history"))
    first = {"src/a.c": lines(10), "old.c": lines(4, "o"), "docs/guide.md": lines(20, "g"), "README": "1\n"}
    repo.commit(first, day="2020-01-01", tag="v1")
    repo.commit({"src/a.c": lines(12)}, "AB-1 Grow", day="2020-01-08")  # +2, before release 1 was announced
    repo.commit(
        {"src/a.c": lines(15), "tests/test_a.c": lines(5)}, "AB-1 Test, #7", day="2020-02-01"
    )  # +3 +5, Saturday
    repo.commit({"src/a.c": "y;\n" + lines(15)[4:]}, "Fix a crash", day="2020-03-02", author="Bob", committer="Ann")
    repo.commit({"old.c": None, "README": "2\n3\n"}, "Fix a typo", day="2020-03-02")  # -4, +2 -1
    repo.commit({"docs/guide.md": None, "guide.md": lines(20, "g"), "a.png": b"\0"}, "Move", day="2020-04-01")
    repo.git("switch", "--create", "side")
    repo.commit({"tool": "#!/usr/bin/perl\n1;\n"}, "Add a tool", day="2020-05-01", author="Cy")  # +2, 31 days before
    repo.git("switch", "main")
    repo.commit({"src/a.c": lines(15)}, 'Revert "Fix a crash"', day="2020-05-04", author="Bob")  # +1 -1
    repo.git("merge", "--no-edit", "side", day="2020-05-05")
    repo.commit({"src/a.c": lines(9)}, "Bug 12: shrink", day="2020-05-31", tag="v2")  # -6, Sunday
    return repo


SECOND = window("v2", "v1", "2020-01-10", "2020-06-01")
EXPECTED = {
    "Commits": 8,
    "Merges": 1,
    "PeriodCommits": 7,
    "LateCommits": 2,
    "FixCommits": 2,
    "LateFixCommits": 1,
    "Reverts": 1,
    "TicketsCited": 3,
    "ActiveDays": 7,
    "WeekendCommits": 2,
    "Authors": 3,
    "NewAuthors": 2,
    "OneTimeAuthors": 1,
    "CoreAuthors": 2,  # Ann's 5 and Bob's 2 of 8
    "Committers": 3,
    "NewAuthorCommits": 3,
    "TopAuthorShare": 5 / 8,
    "Updates": 11,
    "SourceUpdates": 5 + 1 + 1,
    "TestUpdates": 1,
    "NotCUpdate": 3,
    "FilesTouched": 7,
    "FilesAdded": 3,
    "FilesChanged": 2,
    "FilesDeleted": 1,
    "FilesRenamed": 1,
    "FoldersTouched": 3,
    "HotFiles": 1,
    "SharedFiles": 1,
    "FixedFiles": 1,
    "UntestedCommits": 6,
    "MedianCommitFiles": 1,
    "LinesAdded": 2 + 8 + 1 + 2 + 2 + 1,
    "LinesDeleted": 1 + 5 + 1 + 6,
    "LinesChanged": 3,
    "SourceChurn": 15 + 4 + 2,
    "TestChurn": 5,
    "LateChurn": 2 + 6,
    "FixChurn": 2 + 6,
    "MedianCommitChurn": 2,  # of 0, 2, 2, 2, 2, 6, 7, 8
    "MaxCommitChurn": 8,
    "ChangeEntropy": -sum(churn / 21 * log2(churn / 21) for churn in (15, 4, 2)),
}


def values_of(repository, *windows):
    return history.measure(repository, windows).values


def test_values_match_those_worked_out_on_paper(project):
    result = history.measure(project.open(), [SECOND])
    assert result.values == [pytest.approx(EXPECTED)]
    assert [predictor.name for predictor in result.predictors] == list(EXPECTED)
    assert result.notes == []


def test_the_counts_alone_are_the_same(project):
    names = [predictor.name for predictor in commit_counts.PREDICTORS]
    assert commit_counts.measure(project.open(), [SECOND]).values == [{name: EXPECTED[name] for name in names}]


@pytest.mark.parametrize(("include", "commits"), [("docs/", 0), ("/guide.md", 1), ("old.c", 1)])
def test_a_renamed_file_counts_where_it_went_and_a_deleted_one_where_it_was(project, include, commits):
    assert commit_counts.measure(project.open(include=[include]), [SECOND]).values[0]["Commits"] == commits


def test_churn_matches_git_log_numstat(project):
    rows = [line.split("\t") for line in project.git("log", "--numstat", "--format=", "v1..v2").splitlines() if line]
    values = values_of(project.open(), SECOND)[0]
    assert values["Updates"] == len(rows)
    assert values["LinesAdded"] == sum(int(row[0]) for row in rows if row[0] != "-")


def test_a_first_release_has_the_whole_history(project):
    values = values_of(project.open(), window("v1", end="2020-01-10"))[0]
    assert (values["Commits"], values["NewAuthors"], values["LinesAdded"]) == (1, 1, 35)


def test_without_a_previous_tag_the_period_is_chosen_by_date(project):
    result = history.measure(project.open(), [window("v2", None, "2020-01-10", "2020-06-01")])
    assert (result.values[0]["Commits"], result.values[0]["NewAuthors"]) == (7, 2)
    assert "chosen by date" in result.notes[0]


def test_only_commits_that_touch_the_included_paths_count(project):
    values = values_of(project.open(include=["src/"]), SECOND)[0]
    assert (values["Commits"], values["Authors"], values["LinesAdded"]) == (5, 2, 7)


def test_later_commits_and_a_later_mailmap_change_nothing(tmp_path):
    repo = Builder(tmp_path)
    repo.commit({"a.c": lines(1)}, day="2020-01-01", tag="v1")
    repo.commit({"a.c": lines(2)}, day="2020-02-01", author="Bob")
    repo.commit({"a.c": lines(3)}, day="2020-02-29T23:30:00-0800", author="Rob")
    early = window("HEAD", "v1", "2020-01-02", "2020-03-01")
    before = values_of(repo.open(), early)
    repo.commit({"a.c": lines(9), ".mailmap": "<bob@example.org> <rob@example.org>\n"}, "Fix", day="2020-03-01")
    after, later = values_of(repo.open(), early, window("HEAD", "v1", "2020-01-02", "2020-03-02"))
    assert [after] == before
    assert (after["Commits"], after["Authors"]) == (2, 2)
    assert (later["Commits"], later["NewAuthors"]) == (3, 1)


def test_tags_on_release_branches_are_compared_as_a_range(tmp_path):
    repo = Builder(tmp_path)
    repo.commit({"a.c": lines(1)}, day="2020-01-01")
    repo.git("switch", "--create", "one")
    repo.commit({"VERSION": "1\n"}, day="2020-01-05", author="Bob", tag="v1")
    repo.git("switch", "main")
    repo.commit({"a.c": lines(3)}, day="2020-02-01", author="Bob", tag="v2")
    values = values_of(repo.open(), window("v2", "v1", "2020-01-06"))[0]
    assert (values["Commits"], values["LinesAdded"], values["NewAuthors"]) == (1, 2, 0)


def test_a_history_dated_after_its_release_gives_missing_values(project):
    result = history.measure(project.open(), [window("v1", end="2015-01-01")])
    assert result.values == [{}]
    assert "rewritten" in result.notes[0]


def test_a_period_without_commits_has_zero_counts_and_no_shares(project):
    values = values_of(project.open(), window("v1", "v1", "2020-01-10"))[0]
    assert (values["Commits"], values["CoreAuthors"], values["LinesAdded"]) == (0, 0, 0)
    assert "TopAuthorShare" not in values


def test_tags_that_do_not_exist_are_named_in_one_error(project):
    with pytest.raises(RepositoryError, match=r"no tag or commit 'v3', 'v0'.*git fetch --tags"):
        history.measure(project.open(), [SECOND, window("v3", "v0")])


def test_a_shallow_clone_gets_the_remedy_and_no_numbers(project, tmp_path):
    project.git("clone", "--quiet", "--depth=2", project.folder.as_uri(), str(tmp_path / "shallow"))
    result = history.measure(Repository(tmp_path / "shallow"), [SECOND])
    assert result.values == [{}]
    assert "git fetch --unshallow" in result.notes[0]


def test_a_missing_blob_is_reported_and_counted_once_it_arrives(tmp_path):
    repo = Builder(tmp_path)
    repo.commit({f"{name}.c": lines(2, name) for name in "abcde"} | {"[lost].c": lines(7)})
    repo.commit({"a.c": lines(3, "a")})
    restore = repo.lose("HEAD:[lost].c")
    result = history.measure(repo.open(), [window()])
    assert (result.values[0]["Updates"], result.values[0]["LinesAdded"]) == (7, 11)
    assert "[lost].c" in result.notes[0]
    restore()
    result = history.measure(repo.open(), [window()])
    assert (result.values[0]["LinesAdded"], result.notes) == (18, [])


def test_a_clone_without_blobs_has_commits_but_no_churn(tmp_path):
    repo = Builder(tmp_path)
    repo.commit({"a.c": lines(21)})
    repo.lose("HEAD:a.c")
    result = history.measure(repo.open(), [window()])
    assert (result.values[0]["Commits"], result.values[0]["SourceUpdates"]) == (1, 1)
    assert "LinesAdded" not in result.values[0]
    assert "--filter" in result.notes[0]


def test_commits_with_broken_names_and_dates_are_still_counted(tmp_path):
    repo = Builder(tmp_path)
    tip = repo.commit({"a.c": lines(1)})
    tree = repo.git("rev-parse", "HEAD^{tree}")
    for who in (b" <> 1 +0000", b"Nobody", b"J\xf6rg <a> b> 99999999999999 +9999", b"Ann\r <> 1577880000 +0000"):
        (tmp_path / "raw").write_bytes(
            f"tree {tree}\nparent {tip}\n".encode() + b"author %s\ncommitter %s\n" % (who, who)
        )
        tip = repo.git("hash-object", "-t", "commit", "--literally", "-w", "raw")
    assert values_of(repo.open(), window(tip))[0]["Commits"] == 5

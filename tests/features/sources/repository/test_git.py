"""Opening repositories of every shape, without writing to them or running what they configure."""

import os
import pickle
import shutil
import subprocess
import sys

import pytest

from features.core.errors import InputError, RepositoryError
from features.core.versions import VersionRule
from features.families import product
from features.families.configuration import build_files as tree
from features.families.development import commits as history
from features.sources.repository.fixes import fix_commits
from features.sources.repository.git import Repository
from features.sources.repository.remote import is_url, without_credentials
from features.sources.repository.scope import Scope
from features.sources.repository.tags import find_releases
from tests.support.repositories import Builder, window

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="needs a shell, links and free-form file names")


@pytest.fixture(autouse=True)
def _cold_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FORECASTER_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def repo(tmp_path):
    builder = Builder(tmp_path / os.fsdecode("my répo $HOME".encode()))  # a name that any locale can hold
    builder.commit({"src/a.c": "int a;\n", ".gitattributes": "* diff=x filter=x\n"}, tag="v1.0")
    builder.commit({"src/a.c": "int a;\nint b;\n"}, "Fix it", day="2020-02-01", tag="v1.1")
    return builder


def everything(repository):
    values = {}
    for extractor in (product, history, tree):
        values |= extractor.measure(repository, [window("v1.1", "v1.0", "2020-01-02")]).values[0]
    return values


def state(folder):
    return {path: (path.stat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")}


@posix_only
def test_nothing_that_the_repository_configures_is_run_and_nothing_is_written(repo, tmp_path, monkeypatch):
    marker, script = tmp_path / "ran", tmp_path / "mark.sh"
    script.write_text(f"#!/bin/sh\ntouch '{marker}'\n", encoding="utf-8")
    script.chmod(0o755)
    settings = "core.fsmonitor core.pager pager.log diff.external diff.x.command diff.x.textconv filter.x.clean "
    for key in (settings + "filter.x.smudge gpg.program remote.origin.uploadpack").split():
        repo.git("config", key, str(script))
    for key, value in {
        "remote.origin.url": str(repo.folder),
        "remote.origin.promisor": "true",
        "protocol.file.allow": "always",
        "log.showSignature": "true",
        "diff.x.binary": "true",
        "i18n.logOutputEncoding": "UTF-16",
    }.items():
        repo.git("config", key, value)
    for name in ("features.py", "json.py", "lizard_languages.py"):
        (repo.folder / name).write_text(f"open({str(marker)!r}, 'w')\n", encoding="utf-8")
    monkeypatch.chdir(repo.folder)
    before = state(repo.folder)

    repository = repo.open()
    values = everything(repository)
    assert (values["LOC"], values["LinesAdded"], len(fix_commits(repository))) == (2, 1, 1)
    assert len(find_releases(repository, VersionRule())[0]) == 2
    for rev in ("1" * 40, ":src/a.c"):  # an absent object would be fetched, and a path would read the index
        with pytest.raises(RepositoryError):
            repository.resolve(rev)
    assert not marker.exists()
    assert state(repo.folder) == before


@pytest.mark.parametrize("rev", ["--all", "--output=out", "-h", "", "v1.0\nv1.1", "v1.0..v1.1", "v1.0:src", "a\0b"])
def test_a_revision_is_never_an_option(repo, rev):
    with pytest.raises(RepositoryError, match="has no tag or commit"):
        repo.open().resolve(rev)


def test_bare_clones_linked_work_trees_and_pickled_copies_give_the_same_commit(repo, tmp_path):
    repo.git("clone", "--quiet", "--bare", ".", str(tmp_path / "bare"))
    repo.git("worktree", "add", "--quiet", "--detach", str(tmp_path / "linked"), "v1.1")
    copies = [Repository(place) for place in (tmp_path / "bare", tmp_path / "linked", repo.folder / ".git")]
    for repository in [*copies, pickle.loads(pickle.dumps(repo.open()))]:
        assert repository.resolve("HEAD") == repo.git("rev-parse", "HEAD")
        assert [entry.path for entry in repository.tree(repository.resolve("v1.0"))] == [".gitattributes", "src/a.c"]


def test_sha256_repositories_are_read(tmp_path):
    builder = Builder(tmp_path / "repo", "--object-format=sha256")
    builder.commit({"a.c": "int a;\n"}, tag="v1.0")
    builder.commit({"b.c": "int b;\n"}, tag="v1.1")
    values = everything(builder.open())
    assert (values["LOC"], values["Commits"]) == (2, 1)


def test_the_callers_git_variables_do_not_redirect_the_reading(repo, tmp_path, monkeypatch):
    other = Builder(tmp_path / "other")
    monkeypatch.setenv("GIT_DIR", str(other.folder / ".git"))
    monkeypatch.setenv("GIT_WORK_TREE", str(other.folder))
    assert everything(repo.open())["LinesAdded"] == 1


@posix_only
def test_links_submodules_and_odd_names_are_survived(repo):
    for name in (b"caf\xe9.c", b"caf\xe8.c", b"-x\t\n:.c"):
        (repo.folder / os.fsdecode(name)).write_bytes(b"int " + name[:1].hex().encode() + b";\n")
    (repo.folder / "link.c").symlink_to("src/a.c")
    repo.git("add", "--all")
    repo.git("update-index", "--add", "--cacheinfo", f"160000,{'1' * 40},module.c")
    repo.git("commit", "--message", "Odd\rones", author=os.fsdecode("Zoë".encode()), day="2020-03-01")
    repo.git("tag", "--force", "v1.1")
    values = everything(repo.open())
    assert [values[name] for name in ("Files", "Submodules", "SourceUpdates", "NotCUpdate")] == [4, 1, 4, 2]


def test_places_that_are_no_repository_are_refused(repo, tmp_path):
    (tmp_path / "plain").mkdir()
    for place, message in {"absent": "does not exist", "plain": "not a Git", repo.folder / "src": "`include`"}.items():
        with pytest.raises(RepositoryError, match=message):
            Repository(tmp_path / place)


def test_a_machine_without_git_gets_a_clear_error(repo):
    code = "import sys; from features.sources.repository.git import Repository; Repository(sys.argv[1])"
    done = subprocess.run([sys.executable, "-c", code, repo.folder], env=os.environ | {"PATH": ""}, capture_output=True)
    assert b"RepositoryError: Git was not found" in done.stderr


def test_a_shallow_clone_names_the_remedy(repo, tmp_path):
    repo.git("clone", "--quiet", "--depth=1", repo.folder.as_uri(), str(tmp_path / "shallow"))
    shallow = Repository(tmp_path / "shallow")
    assert product.measure(shallow, [window()]).values[0]["LOC"] == 2
    for action in (fix_commits, lambda r: r.resolve("v1.0"), lambda r: find_releases(r, VersionRule())):
        with pytest.raises(RepositoryError, match="git fetch --unshallow"):
            action(shallow)


def test_a_url_is_cloned_into_the_cache_and_kept_up_to_date(repo, tmp_path):
    url = repo.folder.as_uri()
    with pytest.raises(RepositoryError, match="not been cloned"):
        Repository(url, offline=True)
    assert Repository(url).folder.is_relative_to(tmp_path / "cache")
    newest = repo.commit(tag="v1.2")
    assert "v1.2" not in Repository(url, offline=True).tags()
    assert Repository(url).resolve("v1.2") == newest
    shutil.move(repo.folder, tmp_path / "gone")
    assert "an earlier clone is used" in Repository(url).notes[0]
    with pytest.raises(RepositoryError, match="Cannot clone"):
        Repository(url + "-absent")


def test_only_ordinary_addresses_are_urls_and_their_passwords_are_not_shown():
    assert all(map(is_url, ["https://example.org/a.git", "git@example.org:a/b", "ssh://git@example.org/a"]))
    assert not any(map(is_url, ["C:\\repo", "ext::command", "--option=a@b:c", "ssh://-option", "a/b@c:d"]))
    assert without_credentials("at https://ann:s@cret@example.org/a@b") == "at https://example.org/a@b"


@pytest.mark.parametrize(
    ("role", "paths"),
    [
        ("production", "src/latest.c contest/a.py src/Attest.java lib/spec.rb api/external/a.go src/deps/a.c"),
        ("test", "src/test/A.java a_test.go ATest.java a.spec.ts t/1.t test_a.py App.Tests/A.cs it-tests/a.c"),
        ("vendored", "vendor/a_test.go web/node_modules/a/b.js third_party/a.c js/jquery-1.9.1.js"),
        ("generated", "a.min.js api_pb2.py src/generated/A.java dist/a.js package-lock.json"),
    ],
)
def test_default_roles(role, paths):
    assert {path: Scope((), (), {}).role(path) for path in paths.split()} == dict.fromkeys(paths.split(), role)


@pytest.mark.parametrize("pattern", ["core", "core/", "core/*", "core/**", "./core", "core\\**", "core/**/*.c"])
def test_the_usual_ways_to_name_a_folder_all_work(pattern):
    scope = Scope([pattern], (), {})
    assert (scope.holds("core/a/b.c"), scope.holds("web/b.c")) == (True, False)


def test_bad_patterns_and_roles_are_refused():
    with pytest.raises(InputError, match="no kind 'tests'"):
        Scope((), (), {"tests": ["a"]})
    with pytest.raises(InputError, match="`exclude` has a bad pattern"):
        Scope((), ["!"], {})


def test_settings_in_a_legacy_encoding_do_not_hide_the_repository(repo):
    with (repo.folder / ".git" / "config").open("ab") as settings:
        settings.write(b"[user]\n\tname = Zo\xeb\n")
    assert repo.open().resolve("HEAD") == repo.git("rev-parse", "HEAD")

"""Cloning and reading with the Gits and systems that users have."""

import os
import shutil
import sys

import git
import pytest

from features.sources.repository.git import Repository
from tests.support.repositories import Builder

needs_a_shell = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for Git is a shell script")


@pytest.fixture
def repo(tmp_path, monkeypatch):
    monkeypatch.setenv("FORECASTER_CACHE", str(tmp_path / "cache"))
    builder = Builder(tmp_path / "repo")
    builder.commit({"a.c": "int a;\n" * 99_999}, tag="v1")
    return builder


@pytest.fixture
def wrap_git(tmp_path, monkeypatch):
    def wrap(first_line=""):
        script = tmp_path / "git"
        script.write_text(f'#!/bin/sh\n{first_line}\n"{shutil.which("git")}" "$@"\nexit $?\n', "utf-8")
        script.chmod(0o755)
        monkeypatch.setattr(git.Git, "GIT_PYTHON_GIT_EXECUTABLE", str(script))

    return wrap


@needs_a_shell
def test_a_git_that_refuses_bare_with_origin_clones_and_no_address_is_kept(repo, wrap_git, tmp_path, monkeypatch):
    wrap_git('case "$*" in *--bare*--origin*|*--origin*--bare*) exit 128;; esac')
    (tmp_path / "settings").write_text("[clone]\ndefaultRemoteName = upstream\n", "utf-8")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(tmp_path / "settings"))
    clone = Repository(repo.folder.as_uri())
    assert clone.head() == repo.git("rev-parse", "HEAD")
    assert "file://" not in (clone.folder / "config").read_text("utf-8")


@pytest.mark.parametrize("change", [("branch", "--move", "trunk"), ("switch", "--create", "trunk")])
def test_head_follows_a_new_default_branch(repo, change):
    Repository(repo.folder.as_uri())
    repo.git(*change)
    newest = repo.commit({"b.c": "int b;\n"})
    assert Repository(repo.folder.as_uri()).head() == newest


def test_half_a_clone_is_removed_where_read_only_files_cannot_be_deleted(repo, monkeypatch):
    folder = Repository(repo.folder.as_uri()).folder
    folder.rename(folder.with_suffix(".part"))
    unlink = os.unlink

    def as_on_windows(path, *, dir_fd=None):
        if not os.stat(path, dir_fd=dir_fd).st_mode & 0o200:
            raise PermissionError(path)
        unlink(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", as_on_windows)
    assert Repository(repo.folder.as_uri()).head() == repo.git("rev-parse", "HEAD")


@needs_a_shell
def test_reading_can_stop_early_where_git_is_a_wrapper_whose_child_outlives_it(repo, wrap_git):
    repo.commit({"b.c": "int b;\0" * 99_999})
    wrap_git()
    records = repo.open().git.stream("cat-file", "blob", repo.git("rev-parse", "HEAD:b.c"))
    assert next(records) == b"int b;"
    records.close()  # would wait for ever on a child that is blocked on its output

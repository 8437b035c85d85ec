"""Small real Git repositories for tests."""

import os
import subprocess
from datetime import date
from pathlib import Path

from features.core.predictor import Window
from features.sources.repository.git import Repository


class Builder:
    """A work tree in which a test commits files on given days."""

    def __init__(self, folder, *init_options):
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)
        self.git("init", "--quiet", "--initial-branch=main", "--template=", *init_options)

    def git(self, *arguments, day="2020-01-01", author="Ann", committer=None):
        environment = {**os.environ, "GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        for role, name in (("AUTHOR", author), ("COMMITTER", committer or author)):
            environment[f"GIT_{role}_NAME"] = name
            environment[f"GIT_{role}_EMAIL"] = f"{name.lower()}@example.org"
            environment[f"GIT_{role}_DATE"] = day if "T" in day else f"{day}T12:00:00+0000"
        done = subprocess.run(["git", *arguments], cwd=self.folder, env=environment, capture_output=True, check=True)
        return done.stdout.decode("utf-8", "replace").strip()

    def commit(self, files=None, message="Work", *, tag=None, **who_and_when):
        """Write the files (None deletes one), commit, and give the commit's id."""
        for name, content in (files or {}).items():
            path = self.folder / name
            if content is None:
                path.unlink()
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content if isinstance(content, bytes) else content.encode())
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "--message", message, **who_and_when)
        if tag:
            self.git("tag", tag)
        return self.git("rev-parse", "HEAD")

    def lose(self, name):
        """Remove a loose object, as in a partial clone. Gives a function that brings it back."""
        oid = self.git("rev-parse", name)
        path = self.folder / ".git" / "objects" / oid[:2] / oid[2:]
        kept = path.read_bytes()
        path.chmod(0o644)
        path.unlink()
        return lambda: path.write_bytes(kept)

    def open(self, **settings):
        return Repository(self.folder, **settings)


def window(rev="HEAD", previous=None, start=None, end="2030-01-01", release="1.0"):
    return Window(release, start and date.fromisoformat(start), date.fromisoformat(end), rev, previous)

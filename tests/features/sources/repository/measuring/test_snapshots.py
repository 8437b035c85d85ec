"""The tuned path: each blob once, files that must be skipped, and a cache that survives misuse."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from features.core.cache import Cache, code_version
from features.core.errors import RepositoryError
from features.families import product
from features.sources.repository.measuring import pool, snapshots
from tests.support.repositories import Builder, window

FILES = {f"{name}.c": f"int {name};\n" for name in "abcdef"}
FAULTY_LIZARD = """
import os, re
from features.sources.repository.measuring import worker
real = worker.measure_content
def faulty(content, job):
    if b"hang" in content: re.match("(a*)*b", "a" * 100)
    if b"die" in content: os._exit(9)
    if b"raise" in content: raise RecursionError
    print("noise")
    return real(content, job)
worker.measure_content = faulty
worker.serve()
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("FORECASTER_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def repo(tmp_path):
    builder = Builder(tmp_path / "repo")
    builder.commit(FILES, tag="v1")
    return builder


@pytest.fixture
def parsed(monkeypatch):
    """The blobs that are sent to the workers."""
    oids = []

    def spy(repository, sizes):
        oids.extend(job.oid for job in sizes)
        return pool.run_jobs(repository, sizes)

    monkeypatch.setattr(snapshots, "run_jobs", spy)
    return oids


def lines_and_notes(repo, *revs):
    result = product.measure(repo.open(), [window(rev) for rev in revs or ["HEAD"]])
    return [values.get("LOC") for values in result.values], " ".join(result.notes)


def test_each_blob_is_parsed_once_and_a_new_release_parses_only_its_changes(repo, parsed):
    repo.commit({"copy.c": FILES["a.c"], "b.c": "int b;\nint c;\n"}, tag="v2")
    assert lines_and_notes(repo, "v1", "v2") == ([6, 8], "")
    assert len(parsed) == 7
    repo.commit({"f.c": "int g;\n"}, tag="v3")
    assert lines_and_notes(repo, "v1", "v2", "v3") == ([6, 8, 8], "")
    assert parsed[7:] == [repo.git("rev-parse", "v3:f.c")]


def test_files_that_hang_or_crash_lizard_are_skipped_and_reported_every_time(repo, monkeypatch):
    monkeypatch.setattr(pool, "_START", FAULTY_LIZARD)
    monkeypatch.setattr(pool, "SECONDS", 0.3)
    repo.commit({f"{fault}.c": f"int {fault};\n" for fault in ("hang", "die", "raise")})
    lines, notes = lines_and_notes(repo)
    assert lines == [6]
    for note in ("(lizard did not finish in time): hang.c", "(lizard crashed): die.c", "RecursionError): raise.c"):
        assert note in notes
    assert lines_and_notes(repo) == (lines, notes)


def test_workers_that_cannot_start_are_an_error_and_no_files_are_blamed(repo, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(RepositoryError, match="ended as it started"):
        patch.setattr(pool, "_START", "raise SystemExit(1)")
        lines_and_notes(repo)
    assert lines_and_notes(repo) == ([6], "")


def test_a_file_over_the_size_limit_is_skipped(repo):
    repo.commit({"huge.c": "x;\n" * 700_000})
    assert lines_and_notes(repo) == ([6], "Skipped 1 file (over the size limit of 2 MiB): huge.c.")


def test_a_missing_blob_is_skipped_until_it_arrives(repo):
    restore = repo.lose("HEAD:a.c")
    assert lines_and_notes(repo) == ([5], "Skipped 1 file (missing from the object store): a.c.")
    restore()
    assert lines_and_notes(repo) == ([6], "")


def test_a_damaged_blob_is_skipped(repo):
    oid = repo.commit({"z.c": "".join(f"int a{number};\n" for number in range(999))}) and repo.git("rev-parse", "@:z.c")
    path = repo.folder / ".git" / "objects" / oid[:2] / oid[2:]
    path.chmod(0o644)
    path.write_bytes(path.read_bytes()[:-200])
    assert lines_and_notes(repo) == ([6], "Skipped 1 file (missing from the object store): z.c.")


def test_a_clone_that_lacks_many_blobs_gives_no_sums(repo):
    for name in ("a.c", "b.c"):
        repo.lose(f"HEAD:{name}")
    lines, notes = lines_and_notes(repo)
    assert lines == [None]
    assert "--filter" in notes


def test_a_damaged_cache_is_made_anew(repo, cache, parsed):
    lines_and_notes(repo)
    for path in cache.rglob("*.sqlite"):
        path.write_bytes(b"not a database" * 100)
    assert lines_and_notes(repo) == lines_and_notes(repo) == ([6], "")
    assert len(parsed) == 12


def test_a_cache_that_cannot_be_written_costs_only_a_note(repo, cache, parsed):
    cache.write_bytes(b"a file where the folder should be")
    lines, notes = lines_and_notes(repo)
    assert (lines, len(parsed)) == ([6], 6)
    assert "FORECASTER_CACHE" in notes


def test_other_measuring_code_does_not_see_the_cache():
    with Cache("files", code_version("sources/repository/measuring")) as old:
        old.put({"key": 1})
    with Cache("files", code_version("sources/repository/languages.py")) as new:
        assert (dict(new.get(["key"])), dict(old.get(["key"]))) == ({}, {"key": 1})


def test_a_kill_in_mid_write_leaves_the_earlier_results_whole():
    code = """
import os
from features.core.cache import Cache
cache = Cache("test", "1")
cache.put({"kept": 1})
cache._connect().executemany("INSERT OR REPLACE INTO results VALUES (?, ?)", [(k, bytes(2**22)) for k in ("kept", "x")])
os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    with Cache("test", "1") as cache:
        assert (dict(cache.get(["kept", "x"])), cache.notes) == ({"kept": 1}, [])


def test_two_unguarded_scripts_can_fill_one_cache_at_once(repo, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import datetime, sys\nfrom features.core import predictor; from features.families import product\n"
        "from features.sources.repository.git import Repository\n"
        "result = product.measure(Repository(sys.argv[1]), [predictor.Window('1', None, datetime.date.max, 'v1')])\n"
        "print(result.values[0]['LOC'], result.notes)\n",
        encoding="utf-8",
    )
    runs = [subprocess.Popen([sys.executable, script, repo.folder], stdout=subprocess.PIPE) for _ in range(2)]
    assert [run.communicate()[0].strip() for run in runs] == [b"6.0 []"] * 2


#: Extracts with a worker, or a Git, that stalls for good after touching the file named by STALLED.
STALLING = """
import sys
from features.sources.repository.measuring import pool
pool.cores = lambda: 1
pool._START = '''
import os, time
from features.sources.repository.measuring import worker
real = worker.measure_content
def stalling(content, job):
    if b"stall" in content and os.environ["STAGE"] == "parsing":
        open(os.environ["STALLED"], "w").write(str(os.getpid()))
        time.sleep(600)
    return real(content, job)
worker.measure_content = stalling
worker.serve()
'''
from forecaster.cli.app import run
run(["extract", "--repo", sys.argv[1]])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize(("stage", "left"), [("parsing", 1), ("diffing", 0)])
def test_ctrl_c_ends_a_stalled_extraction_and_keeps_the_work_done(repo, tmp_path, parsed, stage, left):
    repo.commit({"z.c": "stall;"}, tag="v1.0", day="2020-02-01")  # the smallest file, and so the last
    repo.git("tag", "--delete", "v1")
    stalled, git = tmp_path / "stalled", tmp_path / "git"
    stall = 'case "$*" in *--numstat*) echo $$ > "$STALLED"; exec sleep 600;; esac'
    git.write_text(f'#!/bin/sh\n{stall}\nexec "{shutil.which("git")}" "$@"\n', "utf-8")
    git.chmod(0o755)
    settings = {"STAGE": stage, "STALLED": str(stalled), "GIT_PYTHON_GIT_EXECUTABLE": str(git)}
    with subprocess.Popen(
        [sys.executable, "-c", STALLING, repo.folder],
        env=os.environ | settings,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it as ignored
    ) as run:
        while not (stalled.exists() and stalled.stat().st_size):
            assert run.poll() is None, run.stderr.read()
            time.sleep(0.05)
        time.sleep(0.2)
        run.send_signal(signal.SIGINT)
        complaint = run.communicate(timeout=300)[1]
    assert (run.returncode, complaint.strip()) == (130, b"")
    with pytest.raises(ProcessLookupError):
        os.kill(int(stalled.read_text("utf-8")), 0)
    assert lines_and_notes(repo) == ([7], "")
    assert len(parsed) == left

"""`forecaster extract` against `git archive`, `lizard -t 2` and PyDriller, and on larger repositories.

Targets: cold, 3 times as fast as that pipeline and faster than its lizard step; warm, under 3 s; under 1 GB throughout.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import psutil

from experiments.repository.inputs import tagged_releases, unpack, windows_of
from features.core.tables import Release
from features.core.versions import VersionRule
from features.families.catalogue import EXTRACTORS
from features.sources.repository.git import Repository
from features.sources.repository.languages import reader_for, suffix_of
from features.sources.repository.tags import find_releases

_PYDRILLER = """
import sys
from pydriller import Git
repository = Git(sys.argv[1])
for oid in sys.stdin.read().split():
    commit = repository.get_commit(oid)
    commit.author, commit.committer_date, [(f.new_path, f.added_lines, f.deleted_lines) for f in commit.modified_files]
"""


def extract(repository: Path, releases: Sequence[Release], cache: Path) -> tuple[float, float]:
    """The seconds that the command takes, and the peak of the memory of all its processes together, in MB."""
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch) / "releases.csv"
        with table.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows([("release", "date", "tag"), *((r.name, r.date, r.tag) for r in releases)])
        command = [sys.executable, "-m", "forecaster", "extract", "--repo", repository, "--releases", table]
        environment = os.environ | {"FORECASTER_CACHE": str(cache)}
        started, peak = time.perf_counter(), 0
        process = psutil.Popen([*command, "--format", "json"], env=environment, stdout=subprocess.DEVNULL)
        while True:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(part.memory_info().rss for part in (process, *process.children(recursive=True))))
            with suppress(psutil.TimeoutExpired):
                if process.wait(0.2):
                    raise SystemExit("forecaster extract failed")
                return time.perf_counter() - started, peak / 1e6


def usual_pipeline(repository: Path, releases: Sequence[Release], python: str) -> dict[str, float]:
    """The seconds of each step. PyDriller writes to a repository's settings, so it gets a clone of its own."""
    seconds = dict.fromkeys(("git archive", "lizard", "PyDriller"), 0.0)
    commits = b""
    for window in windows_of(releases):
        with tempfile.TemporaryDirectory() as scratch:
            started = time.perf_counter()
            unpack(repository, str(window.rev), Path(scratch))
            unpacked = time.perf_counter()
            subprocess.run([sys.executable, "-m", "lizard", "-t2", "-i-1", scratch], capture_output=True, check=True)
            seconds["git archive"] += unpacked - started
            seconds["lizard"] += time.perf_counter() - unpacked
        span = [str(window.rev), *([f"^{window.previous_rev}"] if window.previous_rev else [])]
        commits += subprocess.check_output(["git", "-C", repository, "rev-list", "--no-merges", *span, "--"])
    with tempfile.TemporaryDirectory() as clone:
        subprocess.run(["git", "clone", "--quiet", "--shared", "--no-checkout", repository, clone], check=True)
        started = time.perf_counter()
        subprocess.run([python, "-c", _PYDRILLER, clone], input=commits, check=True)
        seconds["PyDriller"] = time.perf_counter() - started
    print(f"{len(releases)} tags, {len(commits.split()):,} commits")
    return seconds


def source_blobs(repository: Repository, releases: Sequence[Release]) -> dict[str, int]:
    """The size of each distinct blob with the extension of a language."""
    trees = (repository.tree(repository.resolve(str(release.tag))) for release in releases)
    return repository.sizes({entry.oid for tree in trees for entry in tree if reader_for(suffix_of(entry.path))})


def stages(repository: Repository, releases: Sequence[Release], cache: Path) -> str:
    """Where the time of a cold run goes."""
    os.environ["FORECASTER_CACHE"] = str(cache)
    parts = []
    for name, extractor in EXTRACTORS.items():
        if extractor.source == "repository":
            started = time.perf_counter()
            extractor.measure(repository, windows_of(releases))
            parts.append(f"{name} {time.perf_counter() - started:.1f} s")
    return ", ".join(parts)


def side_by_side(folder: Path, python: str, quick: bool) -> None:
    """ZooKeeper 3.0 to 3.9, each dated the day after its last commit so that both sides read the same commits."""
    repository = Repository(folder)
    found = find_releases(repository, VersionRule(), "release-3.[0-9].*")[0]
    releases = [replace(release, date=release.date + timedelta(1)) for release in found][: 3 if quick else None]
    started = _processor_seconds()
    usual = usual_pipeline(folder, releases, python)
    between = _processor_seconds()
    print(f"usual pipeline: {sum(usual.values()):.1f} s ({', '.join(f'{k} {v:.1f} s' for k, v in usual.items())})")
    with tempfile.TemporaryDirectory() as caches:
        cold, peak = extract(folder, releases, Path(caches) / "all")
        print(f"cold: {cold:.1f} s, {peak:.0f} MB peak")
        print(f"  processor time {_processor_seconds() - between:.0f} s, against {between - started:.0f} s")
        print(
            f"  {sum(usual.values()) / cold:.1f} times as fast as the pipeline, {usual['lizard'] / cold:.1f} as lizard"
        )
        print(f"warm: {extract(folder, releases, Path(caches) / 'all')[0]:.1f} s")
        print(f"cold, all but the last release, by extractor: {stages(repository, releases[:-1], Path(caches))}")
        last = source_blobs(repository, releases[-1:])
        new = last.keys() - source_blobs(repository, releases[:-1]).keys()
        seconds = extract(folder, releases, Path(caches))[0]
        print(f"one new release: {seconds:.1f} s; {len(new)} of its {len(last)} source files are new")
    print(f"distinct source: {sum(source_blobs(repository, releases).values()) / 1e6:.1f} MB")


def at_scale(folder: Path, releases: Sequence[Release]) -> None:
    """One cold and one warm run."""
    megabytes = sum(source_blobs(Repository(folder), releases).values()) / 1e6
    with tempfile.TemporaryDirectory() as cache:
        started = _processor_seconds()
        cold, peak = extract(folder, releases, Path(cache))
        processor = _processor_seconds() - started
        warm, _ = extract(folder, releases, Path(cache))
    print(
        f"{folder.name}: {len(releases)} releases, {megabytes:.0f} MB of distinct source; cold {cold:.1f} s "
        f"(processor time {processor:.0f} s, {processor / megabytes:.2f} s/MB), {peak:.0f} MB peak; warm {warm:.1f} s"
    )


def _processor_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repos", type=Path, required=True, help="a folder of clones, named as the projects")
    parser.add_argument("--data", type=Path, default=Path("../shared"))
    parser.add_argument("--pydriller", metavar="PYTHON", help="a Python that has PyDriller; without it, no comparison")
    parser.add_argument("--large", nargs="*", default=["activemq", "hadoop-common"], metavar="PROJECT")
    parser.add_argument("--quick", action="store_true", help="three ZooKeeper tags, and no larger repository")
    arguments = parser.parse_args()
    if arguments.pydriller:
        side_by_side(arguments.repos / "zookeeper", arguments.pydriller, arguments.quick)
    for project in [] if arguments.quick else arguments.large:
        at_scale(arguments.repos / project, tagged_releases(arguments.data, project))


if __name__ == "__main__":
    main()

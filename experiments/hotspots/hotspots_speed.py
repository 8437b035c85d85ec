"""Times `hotspots`: warm beside `predict`, on ten times the files and commits, and cold on a large repository."""

import argparse
import os
import pty
import re
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import NamedTuple

import psutil

from experiments.hotspots.made_project import make_project

_BAR = re.compile(rb"([A-Z][a-z]+(?: [a-z]+)+) +(?:\x1b\[[\d;]*m)*\xe2")  # a label, and the first stroke of its bar


class Cost(NamedTuple):
    """Of one run, from starting Python to its exit, with all the processes that it starts."""

    seconds: float  # of processor time
    megabytes: float  # at the peak
    bars: list[str]


def cost(command: str, project: Path, repo: Path, cache: Path, *options: str) -> Cost:
    """Run a command with a terminal as its standard error."""
    arguments = [sys.executable, "-m", "forecaster", command, "--project", project, "--repo", repo, *options]
    environment = os.environ | {"FORECASTER_CACHE": str(cache), "TERM": "xterm"}
    (screen, terminal), shown, peak, before = pty.openpty(), bytearray(), 0, sum(os.times()[2:4])

    def watch() -> None:
        with suppress(OSError):  # the terminal closes
            while text := os.read(screen, 2**16):
                shown.extend(text)

    process = psutil.Popen(arguments, stdout=subprocess.DEVNULL, stderr=terminal, env=environment)
    os.close(terminal)
    (watcher := Thread(target=watch)).start()
    while watcher.is_alive():
        with suppress(psutil.Error):
            peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
        watcher.join(0.25)
    os.close(screen)
    if process.wait():
        raise SystemExit(f"This failed: {arguments}\n{shown[-800:].decode(errors='replace')}")
    bars = [label.decode() for label in dict.fromkeys(_BAR.findall(bytes(shown)))]
    return Cost(sum(os.times()[2:4]) - before, peak / 2**20, bars)


def show(label: str, found: Cost) -> None:
    """Print a line."""
    print(f"{label}: {found.seconds:.2f} s of CPU, {found.megabytes:.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="the folder that holds projects/")
    parser.add_argument("--zookeeper", type=Path, help="a clone of apache/zookeeper")
    parser.add_argument("--hadoop", type=Path, help="a clone of apache/hadoop-common or apache/hadoop")
    parser.add_argument("--scaling", action="store_true", help="run on made-up projects of two sizes")
    parser.add_argument("--runs", type=int, default=3, help="a warm time is the best of this many")
    parser.add_argument("--cache", type=Path, help="keep the cache here; by default it starts empty")
    args = parser.parse_args()
    with TemporaryDirectory() as scratch:
        cache = args.cache or Path(scratch, "cache")
        if args.zookeeper:
            job = (args.data / "projects" / "zookeeper", args.zookeeper, cache)
            runs = [(cost("hotspots", *job), cost("predict", *job)) for _ in range(args.runs + 1)]
            hotspots, predict = map(min, zip(*runs[1:], strict=True))
            for label, found in (("first hotspots", runs[0][0]), ("warm hotspots", hotspots), ("predict", predict)):
                show(f"ZooKeeper, {label}", found)
            print(f"ZooKeeper, hotspots over predict: {hotspots.seconds / predict.seconds:.2f}", flush=True)
        for files, commits in [(200, 1_000), (2_000, 10_000)] * args.scaling:
            make_project(folder := Path(scratch, str(files)), files, commits)
            for state in ("cold", "warm"):
                show(f"{files} files, {commits} commits, {state}", cost("hotspots", folder, folder / "repo", cache))
        if args.hadoop:
            found = cost("hotspots", args.data / "projects" / "hadoop-common", args.hadoop, cache, "--release", "2.5")
            show(f"Hadoop 2.5, with bars for {found.bars}", found)


if __name__ == "__main__":
    main()

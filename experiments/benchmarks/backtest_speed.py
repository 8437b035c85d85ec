"""Times `backtest` on 500 monthly releases against 50, as a command and from loaded tables, in CPU seconds."""

import argparse
import sys
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.benchmarks.cost import cost_of
from forecaster import ForecasterWarning, Project

SIZES = (50, 500)
REPORTS_A_RELEASE = 40
TARGET = 11


def write_project(folder: Path, releases: int) -> None:
    """A release a month, whose reports come 45 days after it on average."""
    generator = np.random.default_rng(0)
    dates = pd.date_range(end="2024-01-01", periods=releases, freq="MS")
    names = np.array([f"{1 + at // 10}.{at % 10}" for at in range(releases)])
    owners = np.repeat(np.arange(releases), generator.poisson(REPORTS_A_RELEASE, releases))
    created = dates[owners] + pd.to_timedelta(np.floor(generator.exponential(45, len(owners))), unit="D")
    reports = pd.DataFrame({"id": range(len(owners)), "created": created, "type": "Bug", "versions": names[owners]})
    reports[created < "2024-06-01"].to_csv(folder / "reports.csv", index=False)
    pd.DataFrame({"release": names, "date": dates}).to_csv(folder / "releases.csv", index=False)


def time_command(folder: Path, method: str, model: str | None) -> float:
    """From starting Python to its exit."""
    options = ["--project", str(folder), "--method", method, *(["--model", model] if model else [])]
    return cost_of(sys.executable, "-m", "forecaster", "backtest", *options).processor


def time_call(folder: Path, method: str, model: str | None) -> float:
    """Of `Project.backtest` alone, on a project that remembers nothing."""
    with warnings.catch_warnings(action="ignore", category=ForecasterWarning):
        project = Project.open(folder)
        start = time.process_time()
        project.backtest(method, model=model)
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--model")
    parser.add_argument("--runs", type=int, default=3, help="the fastest counts")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folders = [Path(scratch, str(size)) for size in SIZES]
        for folder, size in zip(folders, SIZES, strict=True):
            folder.mkdir()
            write_project(folder, size)
        time_call(folders[0], args.method, args.model)  # so that no run pays for the imports
        for label, timed in (("command", time_command), ("from loaded tables", time_call)):
            runs = [[timed(folder, args.method, args.model) for folder in folders] for _ in range(args.runs)]
            few, many = np.min(runs, axis=0)
            print(f"{label}: {many:.2f} s over {few:.2f} s is {many / few:.1f} times; the target is {TARGET}")


if __name__ == "__main__":
    main()

"""Times `workload` beside `predict`, and on ten times the reports: `python -m experiments.workload.workload_speed`."""

import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from experiments.workload.cases import parser_for, show

RUNS = 5
_PROJECTS = ("zookeeper", "titanium-sdk")  # a usual one, and the largest
_COMMANDS = ("predict", "workload", "workload --by release")


def cost(command: str, folder: Path) -> tuple[float, float]:
    """The processor seconds and peak megabytes of one run, from starting Python to its exit."""
    arguments = [sys.executable, "-m", "forecaster", *command.split(), "--project", str(folder)]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {' '.join(arguments)}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def enlarged(folder: Path, scratch: Path) -> Path:
    """A copy with each report ten times, under new ids."""
    reports = pd.read_csv(folder / "reports.csv", dtype=str)
    copies = pd.concat([reports] * 10, ignore_index=True).drop(columns="id")
    copies.to_csv(scratch / "reports.csv", index_label="id")
    (scratch / "releases.csv").write_bytes((folder / "releases.csv").read_bytes())
    return scratch


def main() -> None:
    data = parser_for(__doc__).parse_args().data
    for name in _PROJECTS:
        with TemporaryDirectory() as scratch:
            folder = data / "projects" / name
            jobs = {command: (command, folder) for command in _COMMANDS}
            jobs["workload, ten times the reports"] = ("workload", enlarged(folder, Path(scratch)))
            runs = [{label: cost(*job) for label, job in jobs.items()} for _ in range(RUNS)]
        best = {label: min(run[label] for run in runs) for label in jobs}
        rows = {
            label: {"CPU seconds": seconds, "over predict": seconds / best["predict"][0], "peak MB": megabytes}
            for label, (seconds, megabytes) in best.items()
        }
        show(f"{name}, the best of {RUNS} runs", rows)


if __name__ == "__main__":
    main()

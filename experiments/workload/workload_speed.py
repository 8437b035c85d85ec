"""Times `workload` beside `predict`, and on ten times the reports: `python -m experiments.workload.workload_speed`."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from experiments.benchmarks.cost import cost_of
from experiments.workload.cases import parser_for, show

RUNS = 5
_PROJECTS = ("zookeeper", "titanium-sdk")  # a usual one, and the largest
_COMMANDS = ("predict", "workload", "workload --by release")


def cost(command: str, folder: Path) -> tuple[float, float]:
    """The processor seconds and peak megabytes of one run, from starting Python to its exit."""
    found = cost_of(sys.executable, "-m", "forecaster", *command.split(), "--project", folder)
    return found.processor, found.peak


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

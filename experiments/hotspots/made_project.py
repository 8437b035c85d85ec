"""A made-up project of any size, whose files each have a known risk."""

import subprocess
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd

#: One a year. The commits start a year before the first, and end a year after the last.
RELEASES = {f"1.{number}": datetime(2015 + number, 1, 1, tzinfo=UTC) for number in range(5)}
_START, _LENGTH = datetime(2014, 1, 1, 12, tzinfo=UTC), timedelta(days=6 * 365)
_SHARE_OF_FIXES = 0.4


def make_project(folder: Path, files: int, commits: int, seed: int = 0) -> pd.Series:
    """Write `reports.csv`, `releases.csv` and `repo/`. Gives each path's chance of getting a fix."""
    random = np.random.default_rng(seed)
    paths = [f"src/part{file // 10}/file{file}.c" for file in range(files)]
    functions = random.integers(4, 20, files)
    risk = functions * random.lognormal(0, 1.5, files)
    risk /= risk.sum()
    reports: list[tuple[str, object, str, str]] = []

    def commit(number: int, when: datetime, message: str, changed: np.ndarray) -> Iterator[str]:
        who = f"Writer{number % 7} <writer{number % 7}@example.org> {int(when.timestamp())} +0000"
        yield f"commit refs/heads/main\ncommitter {who}\ndata {len(message)}\n{message}\n"
        for file in changed:
            code = "".join(f"int f{n}(int x) {{\n  return x > {file} ? {n} : x;\n}}\n" for n in range(functions[file]))
            code += f"int edition = {number};\n"
            yield f"M 100644 inline {paths[file]}\ndata {len(code)}\n{code}\n"

    stream, newest = [*commit(0, _START, "Start", np.arange(files))], ""
    for number in range(1, commits):
        when = _START + _LENGTH * number / commits
        for name in (name for name, day in RELEASES.items() if day <= when and name > newest):
            stream.append(f"reset refs/tags/v{name}\nfrom refs/heads/main\n\n")
            newest = name
        if random.random() < _SHARE_OF_FIXES:
            reports.append((f"DEMO-{number}", when.date(), "Bug", newest or "1.0"))
            stream += commit(number, when, f"DEMO-{number}: fix a crash", random.choice(files, 1, p=risk))
        else:
            stream += commit(number, when, "Add a feature", random.choice(files, random.integers(1, 4), replace=False))

    subprocess.run(["git", "init", "--quiet", "--bare", "--initial-branch=main", folder / "repo"], check=True)
    subprocess.run(["git", "-C", folder / "repo", "fast-import", "--quiet"], input="".join(stream).encode(), check=True)
    pd.DataFrame(reports, columns=["id", "created", "type", "versions"]).to_csv(folder / "reports.csv", index=False)
    releases = [(name, day.date(), f"v{name}") for name, day in RELEASES.items()]
    pd.DataFrame(releases, columns=["release", "date", "tag"]).to_csv(folder / "releases.csv", index=False)
    return pd.Series(risk, paths)

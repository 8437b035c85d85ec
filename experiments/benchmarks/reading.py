"""How fast a million-row Jira CSV and a folder of small JSON issues are read, and the memory that 1 GB takes.

The targets are at most 3 times a bare `pandas.read_csv` of the same columns; for `inspect` on the folder, 2 times
importing pandas and `json.load` of each file; and under 500 MB for XML or JSON. Needs Linux or macOS.
"""

import argparse
import csv
import json
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from itertools import count, islice
from pathlib import Path
from typing import Any

from experiments.benchmarks.cost import cost_of

Issue = dict[str, Any]

_VERSION_COLUMNS = 3
_HEADER = [
    *("Summary", "Issue key", "Issue id", "Issue Type", "Status", "Priority", "Resolution", "Assignee", "Reporter"),
    *("Created", "Updated", "Resolved", *["Affects Version/s"] * _VERSION_COLUMNS, "Fix Version/s", "Component/s"),
    *("Labels", "Description"),
]
_UNUSED = ("Summary", "Issue id", "Status", "Assignee", "Fix Version/s", "Description")
_USED = [position for position, heading in enumerate(_HEADER) if heading not in _UNUSED]
_SENTENCE = "The server stops answering after a restart, and the log shows a timeout.\n"

#: Run in a fresh process, which prints its rows and its seconds.
_MEASURE = """
import sys, time
import pandas
from features.sources.trackers.read_reports import read_reports
path = sys.argv[1]
started = time.perf_counter()
rows = len({call})
print(rows, time.perf_counter() - started)
"""
_OURS = "read_reports(path).table"
_BARE = f"pandas.read_csv(path, usecols={_USED})"
_LOAD_EACH = """
import json, pathlib, sys
import pandas
for path in pathlib.Path(sys.argv[1]).rglob("*.json"):
    with open(path, encoding="utf-8") as stream:
        json.load(stream)
"""


def issues(sentences: int) -> Iterator[Issue]:
    """Made-up issues without end. Nearly every time stamp is distinct, as in a real export."""
    draw = random.Random(0)
    for number in count(1):
        created = datetime(2005, 1, 1) + timedelta(seconds=draw.randrange(20 * 365 * 86_400))
        updated = created + timedelta(seconds=draw.randrange(200 * 86_400))
        yield {
            "key": f"APP-{number}",
            "summary": f"Timeout {number} after a restart",
            "type": draw.choice(["Bug", "Bug", "Task", "Improvement"]),
            "priority": draw.choice(["Minor", "Major", "Critical"]),
            "reporter": f"user{draw.randrange(20_000)}",
            "created": created,
            "updated": updated,
            "resolved": updated if draw.random() < 0.8 else None,
            "versions": [
                f"{created.year - 2004}.{draw.randrange(12)}.{patch}"
                for patch in range(draw.choice([0, 1, 1, 1, 2, 3]))
            ],
            "component": f"part {draw.randrange(50)}",
            "description": _SENTENCE * sentences,
        }


def write_csv(path: Path, rows: int) -> None:
    """A Jira CSV with short descriptions, which favours the bare reading: it has little to skip."""
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(_HEADER)
        for number, issue in enumerate(islice(issues(1), rows)):
            dates = [
                f"{issue[name]:%d/%b/%y %I:%M %p}" if issue[name] else "" for name in ("created", "updated", "resolved")
            ]
            versions = (issue["versions"] + [""] * _VERSION_COLUMNS)[:_VERSION_COLUMNS]
            state = ["Closed", issue["priority"], "Fixed"] if issue["resolved"] else ["Open", issue["priority"], ""]
            start = [issue["summary"], issue["key"], number, issue["type"], *state, "owner", issue["reporter"]]
            writer.writerow([*start, *dates, *versions, "9.9", issue["component"], "triaged", issue["description"]])


def _as_json(issue: Issue) -> str:
    dates = {"created": issue["created"], "updated": issue["updated"], "resolutiondate": issue["resolved"]}
    names = {"issuetype": "type", "priority": "priority", "reporter": "reporter"}
    fields = {field: moment and f"{moment.isoformat()}.000+0000" for field, moment in dates.items()}
    fields |= {field: {"id": "1", "name": issue[name]} for field, name in names.items()}
    fields |= {
        "versions": [{"name": version} for version in issue["versions"]],
        "components": [{"name": issue["component"]}],
    }
    fields |= {"summary": issue["summary"], "description": issue["description"]}
    return json.dumps({"key": issue["key"], "fields": fields})


def _as_xml(issue: Issue) -> str:
    values = [
        (name, issue[name]) for name in ("key", "summary", "type", "priority", "reporter", "component", "description")
    ]
    values += [
        (name, f"{issue[name]:%a, %d %b %Y %H:%M:%S} +0000")
        for name in ("created", "updated", "resolved")
        if issue[name]
    ]
    values += [("version", version) for version in issue["versions"]]
    return "<item>" + "".join(f"<{name}>{value}</{name}>" for name, value in values) + "</item>"


_STREAMS: dict[str, tuple[str, Callable[[Issue], str], str, str]] = {
    "json": ('{"issues": [', _as_json, ",", "]}"),
    "xml": ('<rss version="0.92"><channel>', _as_xml, "\n", "</channel></rss>"),
}


def write_stream(path: Path, form: str, size: int) -> int:
    """Write `size` bytes of reports and return their number. Small reports, 1 kB each, cost the most memory."""
    opening, render, separator, closing = _STREAMS[form]
    source = issues(8)
    with path.open("w", encoding="utf-8") as stream:
        written, number = stream.write(opening + render(next(source))), 1
        while written < size:
            written += stream.write(separator + render(next(source)))
            number += 1
        stream.write(closing)
    return number


def write_folder(folder: Path, files: int) -> None:
    """A file for each issue, as GitHub's API gives it."""
    folder.mkdir()
    for number, issue in enumerate(islice(issues(20), files), 1):
        address = f"https://api.github.com/repos/example/app/issues/{number}"
        links = {f"{name}_url": f"{address}/{name}" for name in ("labels", "comments", "events", "timeline", "repos")}
        dates = {"created_at": issue["created"], "updated_at": issue["updated"], "closed_at": issue["resolved"]}
        record = links | {name: moment and f"{moment.isoformat()}Z" for name, moment in dates.items()}
        record |= {
            "url": address,
            "number": number,
            "title": issue["summary"],
            "user": links | {"login": issue["reporter"]},
            "labels": [{"url": address, "name": name} for name in (issue["type"], issue["component"])],
            "body": f"### Version\n\n{', '.join(issue['versions'])}\n\n### What happened\n\n{issue['description']}",
        }
        (folder / f"{number}.json").write_text(json.dumps(record, indent=2), encoding="utf-8")


def time_folder(folder: Path) -> None:
    """Print the time of `inspect` against the least that any reading must do."""
    commands = (("-c", _LOAD_EACH), ("-m", "forecaster", "inspect"))
    runs = [[cost_of(sys.executable, *command, folder).processor for command in commands] for _ in range(3)]
    bare, ours = map(min, zip(*runs, strict=True))
    files = sum(1 for _ in folder.rglob("*.json"))
    print(f"{files:,} JSON files: inspect {ours:.2f} s, pandas and json.load {bare:.2f} s, {ours / bare:.2f} times")


def measure(call: str, path: Path) -> tuple[int, float, float]:
    """Rows, seconds and peak megabytes of one reading in a fresh process."""
    cost = cost_of(sys.executable, "-c", _MEASURE.format(call=call), path)
    rows, seconds = cost.output.split()
    return int(rows), float(seconds), cost.peak


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", default=["csv", "folder", *_STREAMS], help="csv, folder, json or xml")
    parser.add_argument("--folder", type=Path, help="real issues to time, in place of the made-up ones")
    parser.add_argument("--quick", action="store_true", help="a fifth of the rows and a tenth of the bytes")
    arguments = parser.parse_args()
    rows, megabytes = (200_000, 100) if arguments.quick else (1_000_000, 1000)
    for form in arguments.forms:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "export"
            if form == "csv":
                write_csv(path, rows)
                runs = [(measure(_BARE, path), measure(_OURS, path)) for _ in range(3)]
                bare, ours = (min(run[side][1] for run in runs) for side in (0, 1))
                print(
                    f"Jira CSV, {runs[0][1][0]:,} of {rows:,} rows: {ours:.2f} s, pandas {bare:.2f} s, "
                    f"{ours / bare:.2f} times"
                )
            elif form == "folder":
                if not arguments.folder:
                    write_folder(path, rows // 125)
                time_folder(arguments.folder or path)
            else:
                written = write_stream(path, form, megabytes * 10**6)
                read, seconds, peak = measure(_OURS, path)
                print(
                    f"{megabytes} MB Jira {form.upper()}, {read:,} of {written:,} reports: {seconds:.0f} s, "
                    f"{peak:.0f} MB peak"
                )


if __name__ == "__main__":
    main()

"""A made-up project on GitHub, whose reports state their version in the text."""

import json
from datetime import date, timedelta
from random import Random

RELEASES = {"3.1": date(2021, 1, 10), "3.2": date(2022, 1, 10), "3.3": date(2023, 1, 10), "3.4": date(2023, 9, 1)}


def issue(number, day, body, labels=("bug",), title="It flickers", milestone=None):
    return {
        "number": number,
        "html_url": f"https://github.com/example/lamp/issues/{number}",
        "title": title,
        "created_at": f"{day}T10:00:00Z",
        "labels": [{"name": label} for label in labels],
        "milestone": milestone and {"title": milestone},
        "body": body,
    }


def history(stating=0.7, heading="Which firmware?", releases=RELEASES):
    """A bug every four days, and the release that each is about: a quarter are about the one before the newest."""
    random, issues, truth = Random(0), [], []
    for number in range(1, 330):
        day = min(releases.values()) + timedelta(days=4 * number)
        shipped = [name for name, when in releases.items() if when <= day]
        truth.append(shipped[-2:][0] if random.random() < 0.25 else shipped[-1])
        answer = f"{truth[-1]}.{random.randrange(4)}" if random.random() < stating else "_No response_"
        tool = f"{random.choice([1, 2, 3, 5, 8])}.{random.randrange(1, 9)}.0"
        issues.append(issue(number, day, f"### Tool version\n\n{tool}\n\n### {heading}\n\n{answer}\n"))
    return issues, truth


def write_project(folder, issues, releases=RELEASES):
    """Write `issues.json` and `releases.csv`, and return them as arguments of `Project.load`."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "issues.json").write_text(json.dumps(issues), "utf-8")
    rows = "".join(f"{name},{day}\n" for name, day in releases.items())
    (folder / "releases.csv").write_text("release,date\n" + rows, "utf-8")
    return {"reports": folder / "issues.json", "releases": folder / "releases.csv"}

"""Puts each bug report on the releases that it affects, and accounts for the reports that it cannot place."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from features.core.errors import InputError
from features.core.periods import Coverage, Days
from features.core.versions import ReleaseIndex
from features.counting.defects import Defects
from features.counting.filters import Mask, ReportFilter

#: Each rule, and how it is named in a sentence.
RULES = {
    "affected": "affected version",
    "label": "label",
    "milestone": "milestone",
    "body": "version in the description",
    "date": "newest release at the report's date",
}
_COLUMNS = {"affected": "versions", "label": "labels", "milestone": "milestone", "body": "body_version"}
_WITHOUT_AFFECTED_VERSION = ("github", "gitlab", "redmine", "azure", "sourceforge", "git")
#: `affects: 3.4` names a version of the product; `python3.8` and `backport-3.4` do not.
_VERSION_LABEL = re.compile(r"(?:(?:affect\w*|found|in|regression|release|reported|version|ver)[\s:/_-]*)*v?\d", re.I)

#: What a user is shown of each report.
LISTED_COLUMNS = (
    "id",
    "created",
    "is_bug",
    "stated",
    "release",
    "rule",
    "counted",
    "resolved",
    "severity",
    "component",
)

NO_VERSION = "naming no version"
UNLISTED = "naming only versions outside the release list"
FILTERED = "by the "  # begins the reason for which a filter left a bug out
TOO_EARLY = "dated before the first release"


@dataclass(frozen=True)
class Placement:
    """What became of the reports. The bugs are the sum of `placed` and `unplaced`."""

    reports: int = 0
    placed: dict[str, int] = field(default_factory=dict)  # by rule
    unplaced: dict[str, int] = field(default_factory=dict)  # by reason
    left_out: dict[str, int] = field(default_factory=dict)  # reports that do not count as bugs, by reason

    @property
    def bugs(self) -> int:
        """How many reports count as bugs."""
        return sum(self.placed.values()) + sum(self.unplaced.values())

    @property
    def share_placed(self) -> float:
        """The share of the bugs that are on a release."""
        return sum(self.placed.values()) / max(self.bugs, 1)

    def summary(self) -> str:
        """The counts in a sentence or three."""
        rules = ", ".join(f"{count:,} by {RULES[rule]}" for rule, count in self.placed.items())
        text = f"Of {self.bugs:,} bugs, {self.share_placed:.0%} are placed on a release"
        text += f": {rules}." if rules else "."
        for heading, counts in (("Not placed", self.unplaced), ("Left out", self.left_out)):
            if counts:
                text += f" {heading}: {', '.join(f'{count:,} {reason}' for reason, count in counts.items())}."
        return text


def default_rules(tracker_format: str) -> tuple[str, ...]:
    """The placing rules for an export's format: all of them only where the tracker has no affected version."""
    trackers = re.split(r"[^a-z]+", tracker_format.lower())
    return tuple(RULES) if set(trackers) & set(_WITHOUT_AFFECTED_VERSION) else ("affected",)


def select_bugs(table: pd.DataFrame, report_filter: ReportFilter) -> tuple[Mask, dict[str, int]]:
    """The reports that count, and how many do not, by reason."""
    counted = report_filter.bugs(table)
    left_out = {"of other types": int((~counted).sum())}
    for name, passed in report_filter.conditions(table).items():
        left_out[FILTERED + name] = int((counted & ~passed).sum())
        counted = counted & passed
    return counted, {reason: count for reason, count in left_out.items() if count}


def assign(reports: pd.DataFrame, index: ReleaseIndex, rules: Sequence[str]) -> pd.DataFrame:
    """The reports with what each `stated`, the `lines` and listed `release` that it counts under, and the `rule`."""
    if unknown := [rule for rule in rules if rule not in RULES]:
        raise InputError(f"Unknown placing rule {unknown[0]!r}. Use any of: {', '.join(RULES)}.")
    created = reports["created"].to_numpy().astype("datetime64[D]")
    dates = np.array([release.date for release in index.releases], dtype="datetime64[D]")

    # Reports with the same texts and the same releases behind them go the same way, so each such group is decided once.
    keys = pd.DataFrame({"shipped": np.searchsorted(dates, created, side="right")})
    keys = keys.assign(**{rule: reports[_COLUMNS[rule]].to_numpy() for rule in rules if rule in _COLUMNS})
    listed = {release.name for release in index.releases}
    added = np.full((len(reports), 4), "", object)
    for key, rows in keys.groupby(list(keys.columns), sort=False).indices.items():
        shipped, *cells = key if isinstance(key, tuple) else (key,)
        texts = dict(zip(keys.columns[1:], cells, strict=True))
        rule, names = _decide(index, rules, int(shipped), texts)
        stated = texts[rule] if rule in ("affected", "body") else ""
        added[rows] = stated, ";".join(sorted(names)), ";".join(sorted(names & listed)), rule if names & listed else ""
    return reports.assign(**dict(zip(("stated", "lines", "release", "rule"), added.T, strict=True)))


def place(
    bugs: pd.DataFrame, index: ReleaseIndex, rules: Sequence[str], coverage: Coverage
) -> tuple[Defects, Placement]:
    """Count each bug under the releases given by the first rule that applies to it."""
    bugs = bugs if "lines" in bugs else assign(bugs, index, rules)
    created = bugs["created"].to_numpy().astype("datetime64[D]")
    resolved = bugs["resolved"].to_numpy().astype("datetime64[D]")
    listed = {release.name: release for release in index.releases}
    rows_of: dict[str, list[np.ndarray]] = defaultdict(list)
    for lines, rows in bugs.groupby("lines", sort=False).indices.items():
        for name in filter(None, str(lines).split(";")):
            rows_of[name].append(rows)
    placed = Counter(bugs["rule"])
    no_line = TOO_EARLY if "date" in rules else NO_VERSION
    unplaced = Counter(UNLISTED if lines else no_line for lines in bugs["lines"][bugs["rule"] == ""])

    members = {name: np.concatenate(parts) for name, parts in sorted(rows_of.items())}
    defects = Defects(
        created={name: np.sort(created[rows]) for name, rows in members.items()},
        all_created=np.sort(created),
        coverage=coverage,
        resolved={
            name: _sorted_days(resolved[rows][created[rows] >= np.datetime64(listed[name].date)])
            for name, rows in members.items()
            if name in listed
        },
        all_resolved=_sorted_days(resolved),
    )
    by_rule = {rule: placed[rule] for rule in rules if placed[rule]}
    return defects, Placement(len(bugs), by_rule, dict(unplaced.most_common()))


def _decide(index: ReleaseIndex, rules: Sequence[str], shipped: int, texts: dict[str, str]) -> tuple[str, set[str]]:
    """The first rule that applies, and the releases or lines that it gives, when `shipped` releases were out."""
    out = [release.name for release in index.releases[:shipped]]
    fallback: tuple[str, set[str]] = ("", set())
    for rule in rules:
        if rule == "date":
            if out:
                return rule, {out[-1]}
            continue
        parts = [part.strip() for part in texts[rule].split(";") if part.strip()]
        if rule == "label":
            parts = [part for part in parts if _VERSION_LABEL.match(part) or (index.find(part) and part.isalpha())]
        names = {name for name in map(index.key, parts) if name}
        if names and not fallback[1]:
            fallback = rule, names
        # A milestone not yet shipped is where the fix is planned, and a description also names other software.
        if rule != "affected":
            names = {name for name in names if name in out or (rule != "milestone" and _could_be_next(name, out))}
        if names:
            return rule, names
    return fallback


def _could_be_next(name: str, shipped: Sequence[str]) -> bool:
    """Whether a line follows closely on the newest release. Asking the release list would be looking ahead."""
    if not shipped:
        return True
    this, newest = ([int(number) for number in re.findall(r"\d+", text)[:2]] for text in (name, shipped[-1]))
    if not this or not newest or this <= newest:
        return False
    return this[0] == newest[0] or (this[0] == newest[0] + 1 and this[1:] in ([], [0]))


def _sorted_days(days: Days) -> Days:
    return np.sort(days[~np.isnat(days)])

"""What `init` finds: a project's settings, checked by loading the project with them."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from features.core.errors import InputError
from features.core.tables import REPORT_COLUMNS, Release, conform
from features.core.versions import ReleaseIndex, VersionRule
from features.counting.filters import ReportFilter
from features.reading.read_options import ReadOptions
from features.sources.live.download import is_address, local_files
from features.sources.release_table import read_releases
from features.sources.repository.remote import without_credentials
from features.sources.trackers.read_reports import Export, read_reports
from forecaster.core.result import Result, plain
from forecaster.core.settings import Settings
from forecaster.loading.discovery import proposals as rules
from forecaster.loading.discovery.survey import survey
from forecaster.loading.from_sources import load_timeline, open_repository
from forecaster.loading.project_file import relative_to, settings_text
from forecaster.timeline.timeline import Timeline

_COMMENTS = {
    "releases": "A table of release, date and tag.",
    "repo": "Measured for the predictors. Without a `releases` table, its tags are the releases.",
    "mail": 'To class a list yourself, add a line such as lists."dev" = "technical".',
    "git_only": "A proxy: fix commits are counted. Replace this line with `reports` when you can.",
    "version_rule": "What a release is: minor (3.4.1 is in 3.4), major, patch or calendar.",
    "aliases": "Versions that count under another release.",
    "placing": "How a bug finds its release: the first that applies of affected, label, milestone, body and date.",
}


@dataclass(frozen=True)
class Setup(Result):
    """A project as its new settings read it, and the file that they are for."""

    project: Timeline
    path: Path
    format: str
    bug_rule: str
    doubts: Sequence[str]  # choices that change what is counted, and which the user should check
    passed_over: Sequence[str]
    written: bool = False

    @property
    def suggested_release(self) -> str:
        """The newest release that the reports reach."""
        end = self.project.defects.coverage.end
        reached = [release for release in self.project.releases if release.date <= end]
        return (reached or self.project.releases)[-1].name

    @property
    def lists(self) -> dict[str, tuple[str, int]]:
        """Each mailing list's class and number of messages."""
        return getattr(self.project.measurer.sources["mail"], "by_list", {})

    def text(self) -> str:
        """The project file."""
        settings = self.project.settings
        comments = {key: text for key, text in _COMMENTS.items() if getattr(settings, key)}
        if settings.reports:
            comments["reports"] = f"Files, folders or tracker addresses. Read as {self.format}."
            comments["bug_types"] = f'Bugs: {self.bug_rule}. To choose, set for example bug_types = ["Bug"].'
        return settings_text(relative_to(settings, self.path.parent), comments)

    def to_frame(self) -> pd.DataFrame:
        """Each release, and the bugs that name it from before its date and from then on."""
        rows = []
        for release in self.project.releases:
            days = self.project.defects.days(release.name)
            before = int((days < pd.Timestamp(release.date).to_datetime64()).sum())
            rows.append((release.name, release.date, release.tag, before, len(days) - before, self.project.proxy))
        return pd.DataFrame(rows, columns=["release", "date", "tag", "development_defects", "field_defects", "proxy"])

    def to_dict(self) -> dict[str, Any]:
        """The settings, and what became of the reports."""
        project, placement = self.project, self.project.placement
        defaults = vars(Settings())
        return plain(
            {
                "file": str(self.path),
                "written": self.written,
                "settings": {
                    key: value
                    for key, value in vars(project.settings).items()
                    if value != defaults[key] or key == "version_rule"
                },
                "format": self.format,
                "proxy": project.proxy,
                "reports": placement.reports,
                "bugs": placement.bugs,
                "bug_rule": self.bug_rule,
                "share_placed": placement.share_placed,
                "placed": placement.placed,
                "unplaced": placement.unplaced,
                "left_out": placement.left_out,
                "releases": self.to_frame().drop(columns="proxy").to_dict("records"),
                "lists": [{"list": name, "class": kind, "messages": n} for name, (kind, n) in self.lists.items()],
                "passed_over": self.passed_over,
                "notes": project.notes,
                "warnings": [*self.doubts, *project.warnings],
            }
        )


def discover(folder: Path, given: dict[str, Any], path: Path) -> Setup:
    """The setup of the project in `folder`, for a project file at `path`. Settings that are `given` are kept."""
    settings, passed_over = survey(folder, Settings().updated(**given))
    if not settings.releases and not settings.repo:
        raise InputError(
            "Found reports, but no release dates. Give the Git repository with --repo, so that its tags tell them, or "
            "save a table with the columns release and date as releases.csv."
        )
    if settings.reports:
        options = ReadOptions(settings.columns, settings.date_order, settings.encoding, settings.body_pattern)
        export = read_reports(local_files(settings.reports, settings.offline), options)
    else:
        export = Export(conform(pd.DataFrame(), REPORT_COLUMNS), "git", [], {}, "a commit's subject speaks of a fix")
    settings, doubts = _with_rules(settings, given.keys(), export)
    project = load_timeline(replace(settings, name=settings.name or _name(folder, settings.repo)))
    if not project.releases:
        raise InputError(f"{settings.releases} lists no release. Add a row for each, with its name and date.")
    if settings.repo and is_address(settings.repo) and without_credentials(settings.repo) != settings.repo:
        project.settings = replace(project.settings, repo=without_credentials(settings.repo))
        doubts.append("The repository's user name and password are not saved. Give them to Git's credential helper.")
    bug_rule = f"the type or a label is {' or '.join(settings.bug_types)}" if settings.bug_types else export.bug_rule
    return Setup(project, path, export.format, bug_rule, [*doubts, *_shortcomings(project)], passed_over)


def _name(folder: Path, repo: str | None) -> str | None:
    """The repository's name if that says anything, or else the folder's."""
    name = re.split(r"[/\\:]", (repo or "").rstrip("/\\"))[-1].removesuffix(".git")
    if name == "..":
        return Path(repo or "").resolve().name
    return folder.resolve().name or None if name in ("", ".", "repo", "repository", "code", "src") else name


def _with_rules(settings: Settings, given: Collection[str], export: Export) -> tuple[Settings, list[str]]:
    """The settings with the rules that were not given chosen from the data, and the choices worth a second look."""
    doubts = []
    guess = not settings.bug_types and not export.table["is_bug"].any()
    if guess and (types := rules.guess_bug_types(export.table)):
        settings = replace(settings, bug_types=types)
        doubts.append(f"No report is marked as a bug in the usual way, so these count: {', '.join(types)}.")
    bugs = export.table[ReportFilter(settings.bug_types).bugs(export.table)]

    releases_by = _release_finder(settings)
    if "version_rule" not in given:
        settings = replace(settings, version_rule=rules.choose_version_rule(releases_by, bugs))
    rule = VersionRule(settings.version_rule, settings.version_pattern, settings.aliases)
    if rule.kind == "minor" and (aliases := rules.snapshot_aliases(ReleaseIndex(releases_by(rule.kind), rule), bugs)):
        settings = replace(settings, aliases={**aliases, **settings.aliases})
        pairs = ", ".join(f"{line} as {release}" for line, release in aliases.items())
        doubts.append(f"Odd lines look like snapshots of the next release, and count under it: {pairs}.")
    if not settings.placing:
        placing = ("date",) if settings.git_only else rules.choose_placing(export.format, bugs, rule)
        settings = replace(settings, placing=placing)
        if placing == ("affected", "date"):
            doubts.append(
                "Few bugs or none name an affected version, so the rest go to the newest release at their date. If "
                "the tracker has that field, export it too."
            )
    return settings, doubts


def _release_finder(settings: Settings) -> Callable[[str], Sequence[Release]]:
    """From a version rule's name to the releases under it."""
    if settings.releases:
        options = ReadOptions(date_order=settings.date_order, encoding=settings.encoding)
        releases = read_releases(settings.releases, options).releases
        return lambda kind: releases
    from features.sources.repository.tags import find_releases

    repository = open_repository(settings)
    assert repository is not None
    return cache(lambda kind: find_releases(repository, VersionRule(kind), settings.tag_pattern)[0])


def _shortcomings(project: Timeline) -> list[str]:
    """Where the reports and the releases hardly overlap."""
    coverage = project.defects.coverage
    covered = sum(coverage.start <= release.date < coverage.end for release in project.releases)
    later = [release.name for release in project.releases if release.date > coverage.end]
    last, found = coverage.end - timedelta(days=1), []
    if covered < 3:
        found.append(
            f"{f'Only {covered}' if covered else 'None'} of the releases came out while the reports run, from "
            f"{coverage.start} to {last}. Forecasts will have little to learn from: add any older reports."
        )
    if later and not project.proxy:
        found.append(f"The reports end on {last}, before release {later[0]}. Export again to forecast it.")
    return found

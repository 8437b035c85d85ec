from datetime import date

import pandas as pd
import pytest

from features.core.tables import REPORT_COLUMNS, Release, conform
from features.core.versions import ReleaseIndex, VersionRule
from forecaster.loading.discovery import proposals as rules


def releases(names):
    return [Release(name, date(2010 + year, 6, 1)) for year, name in enumerate(names.split())]


def reports(**columns):
    return conform(pd.DataFrame(columns), REPORT_COLUMNS)


@pytest.mark.parametrize(
    ("names", "versions", "kind"),
    [
        ("3.9 3.10 4.0", "3.9.1 3.10 v4.0.2", "minor"),
        ("1.0 1.0.1 1.1 1.2", "1.0.1 1.1 0.9", "minor"),
        ("17 18 19", "17.2 18.1.3 19", "major"),
        ("0.0.1 0.0.2 0.0.3", "0.0.2", "patch"),
        ("2021-03 2021-09 2022-03", "2021-09", "calendar"),
        ("alder birch cedar", "birch", "minor"),
    ],
)
def test_the_version_rule_fits_the_names(names, versions, kind):
    assert rules.choose_version_rule(lambda _: releases(names), reports(versions=versions.split())) == kind


def aliases(names, **years):
    bugs = reports(
        versions=[line[1:].replace("_", ".") for line in years], created=[f"{year}-01-01" for year in years.values()]
    )
    return rules.snapshot_aliases(ReleaseIndex(releases(names), VersionRule()), bugs)


def test_odd_lines_reported_before_the_next_release_are_its_snapshots():
    assert aliases("2.20 2.22 3.0 3.2", v2_21_1=2011, v2_23=2012, v3_1=2015) == {"2.21": "2.22", "2.23": "3.0"}


def test_one_odd_line_or_a_project_with_odd_releases_gets_no_alias():
    assert aliases("1.0 1.2 1.4", v1_1=2011) == {}
    assert aliases("1.0 1.2 1.4 1.5 1.7", v1_1=2011, v1_3=2012) == {}


def test_bug_types_are_guessed_from_types_and_labels():
    table = reports(type=["Incident", "Story", "Incident"], labels=["no problem", "debugger;crash", ""])
    assert rules.guess_bug_types(table) == ("Incident", "crash")


def test_a_tracker_with_the_field_gets_guesses_only_where_few_bugs_fill_it():
    few, enough = (reports(versions=["1.0"] * named + ["unspecified"] * 4) for named in (1, 2))
    assert rules.choose_placing("jira-csv", few, VersionRule()) == ("affected", "body", "mix", "date")
    assert rules.choose_placing("jira-csv", enough, VersionRule()) == ("affected", "body")

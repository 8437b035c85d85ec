import pytest

from features.counting.filters import ReportFilter
from features.sources.trackers.stated.excerpt import excerpt
from tests.support.reports import report_table


@pytest.mark.parametrize(("also_bugs", "bugs"), [(None, "1000"), ("template", "1100"), ("unmarked", "1110")])
def test_unlabelled_reports_can_be_added_to_the_bugs(also_bugs, bugs):
    form = excerpt("## Steps to reproduce\nRun it.\n## Expected behaviour\nNo crash.", "It fails")
    others = [{"excerpt": form}, {}, {"excerpt": form, "labels": "enhancement"}]
    table = report_table({}, *({**row, "is_bug": False} for row in others))
    assert ReportFilter(also_bugs=also_bugs).bugs(table).tolist() == [flag == "1" for flag in bugs]

from datetime import date

import pytest

from forecaster import ForecasterError, Project
from tests.support.simulation import simulate


def test_a_column_and_a_dated_series_become_predictors(tmp_path):
    folder = simulate(tmp_path, totals=(30, 30, 30), gap_months=2, start="2020-01-15", own={"Testers": [3, 4, 5]})
    series = tmp_path / "downloads.csv"
    series.write_text("date,Downloads\n2020-01-15,1\n2020-03-14,10\n2020-03-15,100\n2020-05-15,1000\n", "utf-8")
    project = Project.open(folder, series=series)
    table = project.predictors("usage").to_frame()
    assert table.Testers.tolist() == [3, 4, 5]
    assert table.Downloads.fillna(-1).tolist() == [-1, 11, 100]
    early = project.target(project.release("1.2"), date(2020, 4, 1), extractors=["usage.own"])
    assert early.predictors == {"Downloads": 100, "Downloads_lately": 37}


def test_a_name_that_is_taken_is_refused(tmp_path):
    folder = simulate(tmp_path, totals=(30, 30), own={"VersionsInUse": [1, 2]})
    with pytest.raises(ForecasterError, match="Two predictors are named 'VersionsInUse'"):
        Project.open(folder).predictors()

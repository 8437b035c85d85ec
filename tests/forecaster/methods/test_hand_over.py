from datetime import timedelta

import numpy as np
import pytest

from forecaster.methods.registry import FAMILIES, make_method
from tests.support.handover import handover
from tests.support.histories import last_forecast, timeline_of

pytestmark = pytest.mark.filterwarnings("ignore::forecaster.ModelWarning")


@pytest.fixture(scope="module")
def steady():
    """Each release draws 60 reports a month for 240 days, until the next one ships."""
    return handover(levels=(60,) * 8)


def test_it_describes_the_plateau_that_an_exponential_cannot(steady):
    own, exponential = (steady.forecast("1.6", "moving-average:2", model=curve) for curve in ("hand-over", None))
    assert own.expected[:4] == pytest.approx(60, rel=0.2)
    assert own.u < 0.6 * exponential.u
    assert own.u < 0.4


@pytest.mark.parametrize("months", [3, 12])
def test_the_curve_falls_when_the_planned_release_ships(steady, months):
    planned = steady.release("1.6").date + timedelta(days=round(30.44 * months))
    expected = steady.forecast("1.6", "moving-average:2", model="hand-over", next_release=planned).expected
    assert expected[months - 2] > 40 > 15 > expected[months + 2]


def test_a_successor_that_has_shipped_counts_in_place_of_the_expected_one():
    project = handover(levels=(60,) * 8, gaps=[240] * 6 + [60, 240])
    later = project.release("1.6").date + timedelta(days=70)
    assert project.forecast("1.6", "moving-average:2", model="hand-over", as_of=later).expected[4] < 15


def test_a_censored_release_has_its_whole_level_and_levels_average_geometrically():
    project = handover(levels=(100, 100, 100, 100, 50, 200, 1), gaps=[240] * 5 + [90, 240])
    levels = {
        method: project.forecast("1.6", method, model="hand-over").parameters["level"]
        for method in ("previous", "moving-average:2", "moving-average:6")
    }
    assert levels["previous"] / levels["moving-average:6"] == pytest.approx(2, rel=0.15)
    assert levels["moving-average:2"] / levels["moving-average:6"] == pytest.approx(1, rel=0.1)


def test_a_release_of_a_few_days_is_left_out_unless_it_is_needed():
    project = handover(levels=(60,) * 4, gaps=[240, 240, 10, 240])
    model, prediction = last_forecast(project, make_method("moving-average:2", "hand-over"))
    assert model.learned_from == ("1.0", "1.1")
    assert prediction.caveats == ("No curve was fitted to 1.2: under 46 days observed.",)
    assert len(last_forecast(project, make_method("moving-average:3", "hand-over"))[0].learned_from) == 3


@pytest.mark.parametrize("name", [name for name in FAMILIES if name != "auto"])
def test_every_method_takes_it(name):
    timeline = timeline_of([600] * 7, product={"LOC": [5, 6, 7, 8, 9, 10, 8]})
    prediction = last_forecast(timeline, make_method(name, "Hand_Over"))[1]
    assert list(prediction.parameters) == ["level"]
    assert 300 < prediction.expected.sum() < 900


def test_a_line_on_the_log_level_is_stopped_at_twice_the_highest_level():
    timeline = timeline_of([100, 200, 400, 1], usage={"Reviews": [1, 2, 3, 50]})
    line, newest = (last_forecast(timeline, make_method(name, "hand-over"))[1] for name in ("linear", "previous"))
    assert np.allclose(line.expected, 2 * newest.expected)
    assert "far above that of any earlier release" in line.caveats[-1]

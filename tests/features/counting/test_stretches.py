from datetime import date

import pytest

from features.core.periods import Coverage
from features.core.predictor import Window
from tests.support.reports import tracker_of


@pytest.mark.parametrize(("first", "end", "scale"), [(10, 11, 1), (5, 15, 2), (4, 15, None), (12, 12, None)])
def test_a_stretch_is_scaled_up_if_at_least_half_of_it_is_observed(first, end, scale):
    tracker = tracker_of({"created": "2020-06-10"}, coverage=Coverage(date(2020, 6, 10), date(2021, 1, 1)))
    stretch = tracker.stretch(Window(release="1", start=date(2020, 6, first), end=date(2020, 6, end)))
    assert (stretch and (stretch.scale, len(stretch.reports))) == (scale and (scale, 1))

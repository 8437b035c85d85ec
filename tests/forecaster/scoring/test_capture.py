import numpy as np
import pytest

from forecaster.scoring.capture import top_code, top_files


def test_the_top_tenth_prefers_the_larger_of_equals_and_is_never_empty():
    risk = np.array([0.0] * 17 + [1, 1, 2])
    assert top_files(risk, np.arange(20.0)).tolist() == [19, 18]
    assert top_files(np.array([1.0, 2.0]), np.ones(2)).tolist() == [1]


def test_the_top_fifth_goes_by_risk_per_line_and_cuts_its_last_file():
    assert top_code(np.array([5.0, 2.0, 3.0]), np.array([50.0, 10.0, 40.0])) == pytest.approx([0.2, 1, 0])

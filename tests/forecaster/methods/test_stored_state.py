import copy
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from features.core.errors import InputError
from forecaster.methods.registry import make_method, restore_model
from tests.support.histories import last_forecast, sized_project

SPECS = [
    "previous",
    "moving-average:2",
    "exponential-smoothing:3",
    "linear",
    "cluster",
    "tree:5",
    "nonlinear",
    "neural",
]
TIMELINE = sized_project(7)
TARGET = TIMELINE.target(TIMELINE.releases[-1], extractors=("product", "usage.own"))

#: Each kind of rule as it was first stored, and its answer where Size is 30. These must load for ever.
STORED_RULES = [
    ({"kind": "constant", "value": 80.0, "origin": "as given"}, 80),
    ({"kind": "line", "predictor": "Size", "intercept": 5.0, "slope": 2.0}, 65),
    ({"kind": "power", "predictor": "Size", "input_unit": 10.0, "factor": 4.0, "exponent": 2.0}, 36),
    (
        {"kind": "neuron", "predictor": "Size", "input_unit": 60.0, "output_unit": 100.0}
        | {"hidden_weight": 4.0, "hidden_bias": -2.0, "output_weight": 0.8, "output_bias": 0.1},
        50,
    ),
    (
        {"kind": "clusters", "predictors": ["Size"], "spreads": [5.0]}
        | {"centres": [[10.0], [40.0]], "means": [7.0, 9.0], "sizes": [2, 3]},
        9,
    ),
    (
        {
            "kind": "tree",
            "nodes": [
                {"mean": 2.0, "size": 4, "split": {"predictor": "Size", "threshold": 30.0, "left": 1, "right": 2}},
                {"mean": 1.0, "size": 2},
                {"mean": 3.0, "size": 2},
            ],
        },
        1,
    ),
]


def stored(rule):
    return {
        "kind": "growth-curve",
        "curve": "exponential",
        "rules": {"a": copy.deepcopy(rule), "b": {"kind": "constant", "value": 0.25, "origin": "as given"}},
        "predictors": {} if rule["kind"] == "constant" else {"Size": {"low": 1.0, "median": 20.0, "high": 60.0}},
        "learned_from": ["1.0"],
        "reasons": [],
        "caveats": [],
    }


@pytest.mark.parametrize(("rule", "total"), STORED_RULES)
def test_the_stored_format_keeps_its_meaning(rule, total):
    model = restore_model(stored(rule))
    expected = model.predict(replace(TARGET, predictors={"Size": 30.0})).expected
    assert expected == pytest.approx(-total * np.diff(np.exp(-0.25 * np.arange(25))))
    assert model.to_state() == stored(rule)


def places(value, path=()):
    yield path, value
    for key, item in value.items() if type(value) is dict else enumerate(value) if type(value) is list else ():
        yield from places(item, (*path, key))


@pytest.mark.parametrize("spec", SPECS)
def test_a_restored_model_predicts_exactly_the_same(spec):
    model, prediction = last_forecast(TIMELINE, make_method(spec, None if spec == "previous" else "weibull"))
    state = model.to_state()
    assert {type(value) for _, value in places(state)} <= {dict, list, str, int, float}
    again = restore_model(json.loads(json.dumps(state, allow_nan=False, sort_keys=True))).predict(TARGET)
    assert again.expected.tolist() == prediction.expected.tolist()
    assert (again.reasons, again.diagram, again.caveats) == (prediction.reasons, prediction.diagram, prediction.caveats)


def test_predicting_from_a_state_does_not_import_scikit_learn():
    script = """
import datetime, json, sys
from features.core.periods import Calendar
from features.core.tables import Release
from forecaster.timeline.history import Target
from forecaster.methods.registry import restore_model
day = datetime.date(2020, 1, 1)
target = Target(Release("2.0", day), day, Calendar().edges(day, 3), {"Size": 30.0}, None)
print(sum(restore_model(state).predict(target).parameters["a"] for state in json.load(sys.stdin)))
print("sklearn" in sys.modules)
"""
    states = json.dumps([stored(rule) for rule, _ in STORED_RULES])
    output = subprocess.run([sys.executable, "-c", script], input=states, capture_output=True, text=True, check=True)
    assert output.stdout.split() == ["241.0", "False"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", [rule for rule, _ in STORED_RULES], ids=lambda rule: rule["kind"])
def test_any_damaged_value_is_refused_or_still_gives_a_valid_curve(rule):
    refused = 0
    for (*parents, key), _ in list(places(stored(rule)))[1:]:
        for damage in (None, True, "x", [], {}, [[]], {1: 2}, -1, 0, 10**400, 1e308, -1e308, 5e-324, np.nan, np.inf):
            holder = state = stored(rule)
            for parent in parents:
                holder = holder[parent]
            holder[key] = damage
            try:
                expected = restore_model(state).predict(TARGET).expected
            except InputError:
                refused += 1
            else:
                assert np.isfinite(expected).all()
                assert expected.min() >= 0
    assert refused > 150


@pytest.mark.parametrize(("left", "right"), [(0, 2), (1, 1), (1, 3)])
def test_a_tree_with_a_loop_or_a_loose_end_is_refused(left, right):
    state = stored(STORED_RULES[-1][0])
    state["rules"]["a"]["nodes"][0]["split"].update(left=left, right=right)
    with pytest.raises(InputError, match="do not form a tree"):
        restore_model(state)


@pytest.mark.parametrize("state", [{"kind": "boosted"}, stored({"kind": "spline"})])
def test_an_unknown_kind_asks_for_an_upgrade(state):
    with pytest.raises(InputError, match="Upgrade"):
        restore_model(state)


@pytest.mark.parametrize("state", [None, [], {}, {"kind": "auto"}, {"kind": "growth-curve"}])
def test_what_is_no_state_is_refused(state):
    with pytest.raises(InputError):
        restore_model(state)

import re

import numpy as np
import pytest
from sklearn.tree import DecisionTreeRegressor

from forecaster.methods.registry import make_method
from forecaster.methods.regressors.tree import TreeRegressor
from tests.support.histories import timeline_of


@pytest.mark.parametrize("seed", range(3))
def test_the_tied_answers_are_those_of_scikit_learn_under_many_seeds(seed):
    generator = np.random.default_rng(seed)
    x, y, new = generator.uniform(size=(6, 12)), generator.uniform(size=6), generator.uniform(size=(1, 12))
    seeded = {DecisionTreeRegressor(min_samples_split=3, random_state=at).fit(x, y).predict(new)[0] for at in range(60)}
    [rule] = TreeRegressor(3).fit(x, y).rules_
    tied = rule.tied_answers({f"x{at}": value for at, value in enumerate(new[0])})
    assert set(np.round(list(seeded), 9)) == set(np.round(tied, 9))


def caveats(method, testers):
    timeline = timeline_of([1000, 5000, 1000, 5000, 1], usage={"Commits": [1, 5, 2, 6, 7], "Testers": testers})
    chosen, release = make_method(method), timeline.releases[-1]
    target = timeline.target(release, extractors=chosen.extractors)
    return " ".join(chosen.train(timeline.history(release.date)).predict(target, draws=1).caveats)


@pytest.mark.parametrize("method", ["tree:4", DecisionTreeRegressor(min_samples_split=4)], ids=str)
def test_a_forecast_says_how_much_hangs_on_a_tie(method):
    low, high = re.search(r"hangs on a tie.* from ([\d,]+) to ([\d,]+)", caveats(method, [1, 5, 2, 6, 0])).groups()
    assert [int(total.replace(",", "")) for total in (low, high)] == pytest.approx([992, 4959], rel=0.01)
    assert "tie" not in caveats(method, [1, 5, 2, 6, 9])

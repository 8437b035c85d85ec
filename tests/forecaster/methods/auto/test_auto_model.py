import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from features.core.errors import InputError
from forecaster import Project
from forecaster.methods.auto.auto_method import AutoMethod
from forecaster.methods.auto.auto_model import AutoModel
from forecaster.methods.auto.cadence import Cadence
from forecaster.methods.auto.prior import PRIOR_VARIABLE, prior_from
from tests.support.handover import handover


@pytest.fixture(scope="module")
def case():
    project = handover()
    release = project.releases[-1]
    history = project.history(release.date)
    return history, AutoMethod().train(history), project.target(release, extractors=AutoMethod.extractors)


def doubled():
    shipped = prior_from(None)
    return shipped.to_dict() | {"centre": shipped.centre + np.log(2)}


def test_a_stored_model_forecasts_from_the_date_and_predictors_alone(case):
    _, model, target = case
    restored = AutoModel.from_state(json.loads(json.dumps(model.to_state(), allow_nan=False, sort_keys=True)))
    direct, stored = model.predict(target, 50), restored.predict(replace(target, others=(), defects=None), 50)
    np.testing.assert_array_equal(stored.expected, direct.expected)
    np.testing.assert_array_equal(stored.draws, direct.draws)
    assert stored.reasons == direct.reasons


@pytest.mark.parametrize("position", [1, 7])
def test_it_lists_every_predictor_that_it_reads(position):
    project = handover(gaps=[100, 240, 240, 240, 240, 240, 500, 240])
    release = project.releases[position]
    model = AutoMethod().train(project.history(release.date))
    target = project.target(release, extractors=AutoMethod.extractors)
    listed = {name: target.predictors[name] for name in model.predictor_ranges}
    np.testing.assert_array_equal(
        model.predict(replace(target, predictors=listed)).expected, model.predict(target).expected
    )


def test_without_predictors_the_last_known_inflow_stands_in(case):
    _, model, target = case
    blind = model.predict(replace(target, predictors={}, others=(), defects=None))
    assert blind.expected.sum() == pytest.approx(model.predict(target).expected.sum(), rel=0.15)
    assert "unknown" in blind.caveats[0]


def test_counts_per_period_update_it_as_the_reports_do():
    project = handover([30] * 6 + [90])
    release = project.releases[-1]
    model = AutoMethod().train(project.history(release.date))
    target = project.target(release, project.calendar.edges(release.date, 4)[-1].item(), 24, AutoMethod.extractors)
    by_period = model.predict(replace(target, defects=None)).expected
    np.testing.assert_allclose(by_period, model.predict(target).expected, rtol=0.1)


def test_draws_are_seeded(case):
    _, model, target = case
    first, again, other = (model.predict(target, 20, seed).draws for seed in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).any()


def test_a_prior_is_taken_from_the_method_the_project_or_the_environment(case, tmp_path, monkeypatch):
    history, model, target = case
    twice, state, shipped = 2 * model.predict(target).expected, model.to_state(), prior_from(None)
    models = [AutoMethod(doubled()).train(history), AutoMethod().train(replace(history, prior=doubled()))]
    (tmp_path / "prior.json").write_text(json.dumps(doubled()), encoding="utf-8")
    monkeypatch.setenv(PRIOR_VARIABLE, str(tmp_path / "prior.json"))
    for each in [*models, AutoMethod().train(history)]:
        np.testing.assert_allclose(each.predict(target).expected, twice)
    for unmoved in (AutoModel.from_state(state), AutoMethod(shipped).train(replace(history, prior=doubled()))):
        np.testing.assert_allclose(unmoved.predict(target).expected, twice / 2)


@pytest.mark.parametrize("text", [None, "{", "[]", '{"terms": ["other"]}'])
def test_a_bad_prior_file_is_named(tmp_path, monkeypatch, text):
    if text:
        (tmp_path / "mine.json").write_text(text, encoding="utf-8")
    monkeypatch.setenv(PRIOR_VARIABLE, str(tmp_path / "mine.json"))
    with pytest.raises(InputError, match=r"mine\.json"):
        prior_from(None)


@pytest.mark.parametrize("junk", [None, "x", [[1, 2], [3]], float("nan"), 1e300])
def test_any_damaged_part_of_a_state_is_refused(case, junk):
    state = case[1].to_state()
    paths = [(key,) for key in state if key not in ("kind", "previous")]
    paths += [(part, key) for part in ("prior", "correction") for key in state[part] if key not in ("projects", "name")]
    for *parents, key in paths:
        damaged = json.loads(json.dumps(state))
        (damaged[parents[0]] if parents else damaged)[key] = junk
        with pytest.raises(InputError, match="damaged"):
            AutoModel.from_state(damaged)


@pytest.mark.parametrize("name", ["bugzilla", "zookeeper", "activemq", "jquery"])
def test_an_example_s_prior_was_learned_without_it(name):
    project = Project.example(name)
    prior = AutoMethod().train(project.history(project.releases[-1].date)).prior
    assert set(prior_from(None).projects) - set(prior.projects) == {name}


def test_the_wait_for_an_overdue_release_follows_the_log_logistic_law():
    cadence, shares = Cadence(gap=6, spread=np.pi / 3**0.5 / 2), np.array([0.1, 0.5, 0.9])
    survival = 1 / (1 + (cadence.quantile(shares, waited=9) / 6) ** 2)
    np.testing.assert_allclose(survival * (1 + (9 / 6) ** 2), 1 - shares)


def test_the_default_forecast_imports_nothing_heavy():
    code = (
        "import sys; from forecaster import Project; Project.example('zookeeper').forecast('3.4').to_dict();"
        "print([name for name in ('sklearn', 'scipy.stats', 'matplotlib', 'git', 'lizard') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


@pytest.mark.filterwarnings("ignore::forecaster.ForecasterWarning")
@pytest.mark.parametrize(
    ("options", "total"),
    [
        ({}, (72.4757, 42, 141)),
        ({"next_release": "2019-06-01"}, (56.665, 37, 105)),
        ({"as_of": "2019-05-01"}, (72.2277, 52, 122)),
        ({"as_of": "2020-01-01"}, (70.4281, 64, 83)),
    ],
)
def test_a_model_of_format_1_gives_what_the_code_that_stored_it_gave(options, total):
    formats = Path(__file__).parents[3] / "fixtures" / "formats"
    project = Project.open(formats / "dataset-1.json")
    found = project.forecast("1.6", stored=formats / "models-1" / "auto.joblib", **options).total
    assert found.expected == pytest.approx(total[0], abs=1e-3)
    assert found[1:] == pytest.approx(total[1:], rel=0.05)  # numpy does not promise the same draws

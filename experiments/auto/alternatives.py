"""Other ways to forecast a release from its reports, beside `auto`, each project left out in turn."""

import argparse
from collections.abc import Sequence

import numpy as np
import pandas as pd
from sklearn.base import RegressorMixin, clone
from sklearn.ensemble import HistGradientBoostingRegressor
from sklearn.linear_model import Ridge

from experiments.auto import corpus, held_out
from experiments.auto.corpus import Case
from experiments.auto.scoring import score_all, show, summary
from features.core.periods import Floats
from forecaster.answers.forecast.record import release_day_curve
from forecaster.methods.auto.auto_method import AutoMethod, read_past
from forecaster.methods.auto.auto_model import AutoModel
from forecaster.methods.base import Prediction
from forecaster.methods.registry import make_method

Curves = dict[Case, Floats]

_RECENCY = 0.65
_BOOSTING = {"max_iter": 150, "learning_rate": 0.04, "max_depth": 3, "min_samples_leaf": 10}


def _recent_mean(values: Floats) -> float:
    return float(np.average(values, weights=_RECENCY ** np.arange(len(values))[::-1]))


def _on_past_levels(case: Case, model: AutoModel) -> Floats:
    """The hand-over curve at the recency-weighted mean of the earlier releases' levels."""
    prediction, past = model.predict(case.target()), read_past(case.history, model.prior)
    return prediction.expected * np.exp(_recent_mean(past.sizes) - past.reach) / prediction.parameters["level"]


def _relative_predictors(cases: Sequence[Case], base: Curves) -> Floats:
    """Each defect predictor's log relative to the last three releases', and the inflows relative to the curve."""
    rows = []
    for case in cases:
        earlier = np.log1p(case.history.predictors(["development.defects"]).tail(3)).mean()
        own = np.log1p(pd.Series(case.target().predictors))
        inflows = own.filter(like="Inflow") - np.log1p(base[case][0])
        rows.append(pd.concat([own - earlier, inflows.add_prefix("over level ")]))
    return pd.DataFrame(rows).fillna(0).to_numpy()


def _regressed(cases: Sequence[Case], base: Curves, regressor: RegressorMixin) -> Curves:
    """`base` moved by a regression of its log error, pooled over the other projects."""
    x, groups = _relative_predictors(cases, base), np.array([case.group for case in cases])
    totals = np.array([(np.nansum(case.actual[:6]), base[case][:6].sum()) for case in cases]) + 0.5
    y, shifts = np.log(totals[:, 0] / totals[:, 1]), np.zeros(len(cases))
    for group in set(groups):
        others = groups != group
        shifts[~others] = clone(regressor).fit(x[others], y[others]).predict(x[~others])
    return {case: base[case] * np.exp(shift) for case, shift in zip(cases, shifts, strict=True)}


def _boosted_months(cases: Sequence[Case], models: dict[Case, AutoModel]) -> Curves:
    """No curve at all: Poisson boosting of each month's count over the inflow, on age, cadence and earlier counts."""
    rows = []
    for number, case in enumerate(cases):
        values, gap = case.target().predictors, models[case].predict(case.target()).parameters["gap"]
        inflow = 1 + values.get("FieldInflow", 0) + values.get("DevelopmentInflow", 0)
        earlier = pd.DataFrame([pd.Series(case.history.counts(each)) for each in case.history.releases[-4:]]).mean()
        ratios = [values.get(name, np.nan) / inflow for name in ("RecentFieldInflow", "DevelopmentInflow", "BugInflow")]
        for month, count in enumerate(case.actual):
            usual = earlier.get(month, np.nan) / inflow
            rows.append([number, count, inflow, month, gap, (month + 0.5) / gap, usual, *ratios])
    table = np.array(rows)
    numbers, counts, inflows, x = table[:, 0].astype(int), table[:, 1], table[:, 2], table[:, 3:]
    groups, expected = np.array([case.group for case in cases])[numbers], np.zeros(len(table))
    for group in set(groups):
        others = (groups != group) & np.isfinite(counts)
        regressor = HistGradientBoostingRegressor(loss="poisson", **_BOOSTING).fit(
            x[others], (counts / inflows)[others]
        )
        expected[groups == group] = regressor.predict(x[groups == group]) * inflows[groups == group]
    return {case: expected[numbers == number] for number, case in enumerate(cases)}


def _paper(cases: Sequence[Case], spec: str, otherwise: Curves) -> Curves:
    """A paper method's curves; those of `otherwise` where it declines."""
    found = {case: release_day_curve(case.project, make_method(spec), case.release, len(case.actual)) for case in cases}
    print(f"{spec} declines {sum(curve is None for curve in found.values())} releases, which take auto's curve")
    return {case: otherwise[case] if curve is None else curve for case, curve in found.items()}


def _blend(first: Curves, second: Curves, share: float) -> Curves:
    """The weighted geometric mean, with `share` for the second."""
    return {case: (first[case] + 0.01) ** (1 - share) * (second[case] + 0.01) ** share for case in first}


def _centred(curves: Curves) -> Curves:
    """Scaled so that the other projects' totals are unbiased, as `auto` is."""
    errors = _scores(curves)
    shifts = {group: errors["log_error"][errors["group"] != group].mean() for group in set(errors["group"])}
    return {case: curve * np.exp(-shifts[case.group]) for case, curve in curves.items()}


def _scores(curves: Curves) -> pd.DataFrame:
    return score_all(curves, lambda case: Prediction(curves[case]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    held_out.add_arguments(parser)
    args = parser.parse_args()
    priors = held_out.held_out_priors(corpus.cases_of(corpus.load_projects(args.data, args.repos)), args.quick)
    cases = [case for case in corpus.cases_of(corpus.load_projects(args.data, None)) if case.scored]
    models = {case: AutoMethod(priors[case.group]).train(case.history) for case in cases}
    auto = {case: models[case].predict(case.target()).expected for case in cases}
    past = {case: _on_past_levels(case, models[case]) for case in cases}
    ridge = _regressed(cases, past, Ridge(alpha=10))
    months = _boosted_months(cases, models)
    previous, average = (_paper(cases, spec, auto) for spec in ("previous", "moving-average:2"))
    rivals = {
        "hand-over, mean of past levels": past,
        "hand-over, pooled ridge": ridge,
        "hand-over, pooled boosting": _regressed(cases, past, HistGradientBoostingRegressor(**_BOOSTING)),
        "boosting of monthly counts": months,
        "auto and pooled ridge": _blend(auto, ridge, 0.5),
        "auto and monthly boosting": _blend(auto, months, 0.5),
        "auto and a quarter of previous": _blend(auto, previous, 0.25),
        "auto and a quarter of moving-average:2": _blend(auto, average, 0.25),
    }
    curves = {"auto": auto, **{name: _centred(rival) for name, rival in rivals.items()}}
    curves |= {"previous": previous, "moving-average:2": average}
    show("Release day, reports alone", {name: summary(_scores(each)) for name, each in curves.items()})


if __name__ == "__main__":
    main()

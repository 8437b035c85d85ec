"""How often intervals cover, for `auto` and the paper's methods; and first releases, placing by date and the load."""

import argparse
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from experiments.auto import corpus, held_out
from experiments.auto.corpus import Case
from experiments.auto.scoring import score, show, summary
from forecaster import DeclinedError, Project
from forecaster.answers.forecast.making import make_forecast, predict, train
from forecaster.answers.forecast.request import Request
from forecaster.methods.auto.prior import Prior
from forecaster.methods.registry import make_method
from forecaster.scoring import scores

LEVELS = (0.5, 0.8, 0.95)
METHODS = ("auto", "previous", "moving-average:2", "tree:6")
_LOAD_MONTHS = 12


def _cases(projects: Sequence[Project], priors: Mapping[str, Prior]) -> list[Case]:
    return corpus.cases_of([replace(p, prior=priors[corpus.group_of(p.name)].to_dict()) for p in projects])


def _rows(cases: Sequence[Case], spec: str, after: int = 0) -> dict[float, pd.DataFrame]:
    """The scores at each level."""
    method, rows = make_method(spec), []
    for case in reversed(cases):  # newest first, so that each project's predictors are measured in one go
        with suppress(DeclinedError):
            trained = train(case.project, method, case.release.date)
            target = case.project.target(
                case.release, case.target(after=after).as_of, len(case.actual), method.extractors
            )
            prediction = predict(trained, target)
            rows.append([score(case, prediction, after, level) for level in LEVELS])
    return {level: pd.DataFrame([row[n] for row in rows]) for n, level in enumerate(LEVELS)}


def _figures(rows: Mapping[float, pd.DataFrame]) -> dict[str, float]:
    found = summary(rows[0.8])
    kept = {name: found[name] for name in ("releases", "mean_u", "median_u", "total_bias", "high_over_low")}
    covered = {f"total_{level:.0%}": part["covered"].mean() for level, part in rows.items()}
    return kept | covered | {"months_80%": found["months_covered"]}


def _load_figures(cases: Sequence[Case], assume_later: bool) -> dict[str, float]:
    """The first year's load against the reports on the same releases; on all releases, if later ones are assumed."""
    us, errors = [], []
    for case in cases:
        project, day = case.project, case.release.date
        request = Request(case.release, day, _LOAD_MONTHS, assume_later_releases=assume_later)
        load = make_forecast(project, train(project, make_method("auto"), day), request).load
        assert load is not None
        actual = np.zeros(_LOAD_MONTHS)
        for release in project.releases:
            if assume_later or release.date < day or release == case.release:
                days = project.defects.days(release.name)
                actual += project.defects.coverage.count(days[days >= np.datetime64(release.date)], load.edges)
        us.append(scores.theil_u(load.total, actual))
        errors.append(scores.log_error(load.total, actual))
    return scores.summarise(us, errors) | {"total_off_by": float(np.exp(np.nanmean(np.abs(errors))))}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    held_out.add_arguments(parser)
    args = parser.parse_args()
    priors = held_out.held_out_priors(corpus.cases_of(corpus.load_projects(args.data, args.repos)), args.quick)
    cases = _cases(corpus.load_projects(args.data, None), priors)
    scored = [case for case in cases if case.scored]
    figures = {f"{spec}, after {n}": _figures(_rows(scored, spec, n)) for spec in METHODS for n in (0, 3)}
    for position, name in enumerate(("first", "second")):
        figures[f"auto, {name} releases"] = _figures(_rows([c for c in cases if c.position == position], "auto"))
    by_date = [c for c in _cases(corpus.load_projects(args.data, None, placing=("date",)), priors) if c.scored]
    figures |= {f"{spec}, placed by date": _figures(_rows(by_date, spec)) for spec in METHODS[:2]}
    show("Share of totals and months inside their intervals, reports alone", figures)
    loads = {"live releases": _load_figures(scored, False), "with later ones": _load_figures(scored, True)}
    show("The first year's load, on release day", loads)


if __name__ == "__main__":
    main()

"""Projects built in memory, whose releases follow known exponential curves and have given predictors."""

from datetime import date

import numpy as np

from features.core.periods import Calendar, Coverage
from features.core.tables import Release
from features.counting.defects import Defects
from features.families.measurer import Measurer, window_of
from forecaster.core.settings import Settings
from forecaster.timeline.timeline import Timeline

START = date(2000, 1, 15)


def timeline_of(totals, rates=0.2, product=None, usage=None, gap_months=24, seed=None, period="month", gaps=()):
    """Releases 1.0, 1.1, ... whose monthly counts are the rounded curve, or Poisson draws from it if given a seed.

    `product` and `usage` map a predictor of that family to its value for each release; None is a missing value.
    """
    dates = Calendar(f"{gap_months}m").edges(START, len(totals) - 1).tolist()
    releases = tuple(Release(f"1.{index}", day, f"v1.{index}") for index, day in enumerate(dates))
    generator, created = np.random.default_rng(seed), {}
    for release, total, rate in zip(releases, totals, np.broadcast_to(rates, len(totals)), strict=True):
        means = -total * np.diff(np.exp(-rate * np.arange(61)))
        counts = means.round().astype(int) if seed is None else generator.poisson(means)
        edges = Calendar().edges(release.date, 60)
        lengths = np.diff(edges).astype(int)
        days = [
            first + np.arange(n) * length // max(n, 1) for first, length, n in zip(edges, lengths, counts, strict=False)
        ]
        created[release.name] = np.concatenate(days)
    coverage = Coverage(START, Calendar().edges(dates[-1], 24)[-1].item(), gaps)
    defects = Defects(created, np.sort(np.concatenate(list(created.values()))), coverage)
    values = {
        (extractor, window_of(release, releases)): {
            name: float(column[index]) for name, column in (columns or {}).items() if column[index] is not None
        }
        for extractor, columns in (("product", product), ("usage.own", usage))
        for index, release in enumerate(releases)
    }
    return Timeline("made", releases, defects, Measurer({}, values), Settings(period=period))


def last_forecast(timeline, method, horizon=24):
    """The model learned on the last release's day, and its prediction."""
    release = timeline.releases[-1]
    model = method.train(timeline.history(release.date))
    return model, model.predict(timeline.target(release, horizon=horizon, extractors=method.extractors))


def sized_project(releases=10, seed=0, **options):
    """A project in which each release's total is proportional to LOC, among predictors that are noise."""
    generator = np.random.default_rng(seed)
    sizes = generator.uniform(20_000, 200_000, releases).round()
    product = {"LOC": sizes, "Nesting": generator.uniform(1, 5, releases)}
    usage = {"Downloads": generator.uniform(1e3, 1e5, releases), "Talks": generator.integers(0, 9, releases)}
    return timeline_of(sizes / 400, product=product, usage=usage, seed=seed, **options)

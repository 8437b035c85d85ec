"""Projects built in memory, whose releases hold a plateau until their successor ships."""

from datetime import date, timedelta

import numpy as np

from features.core.periods import DAYS_PER_MONTH, Coverage
from features.core.tables import Release
from features.counting.defects import Defects
from features.counting.placement import Placement
from features.families.measurer import Measurer
from forecaster import Project
from forecaster.core.settings import Settings

START = date(2010, 1, 15)
_YEAR_BEFORE = date(2009, 1, 15)


def day(offset):
    """The date so many days after the first release."""
    return START + timedelta(days=int(offset))


def true_rate(ages, level, successor, tail=0.1):
    """Reports a month at ages in days: `level`, then `tail` of it fading over half a year."""
    return level * np.where(ages < successor, 1, tail * np.exp(-np.maximum(ages - successor, 0) / 180))


def build(releases, created, end, start=_YEAR_BEFORE, gaps=(), **settings):
    """A project from each release's report days."""
    created = {name: np.sort(np.array(days, dtype="datetime64[D]")) for name, days in created.items()}
    every = np.sort(np.concatenate([np.array([], dtype="datetime64[D]"), *created.values()]))
    defects = Defects(created, every, Coverage(start, end, tuple(gaps)))
    return Project(
        name="simulated",
        releases=tuple(releases),
        defects=defects,
        measurer=Measurer({"defects": defects}),
        settings=Settings(reports=("simulated",), **settings),
        placement=Placement(reports=len(every)),
    )


def handover(levels=(30,) * 8, gaps=240, names=None, tail=0.1, seed=0, missing=(), **settings):
    """Releases 1.0, 1.1, ... that are `gaps` days apart, observed until two years after the last."""
    generator = np.random.default_rng(seed)
    gaps = np.broadcast_to(gaps, len(levels))
    offsets = np.concatenate([[0], np.cumsum(gaps)[:-1]])
    names = names or [f"1.{n}" for n in range(len(levels))]
    end = offsets[-1] + 735
    created = {}
    for name, offset, level, gap in zip(names, offsets, levels, gaps, strict=True):
        ages = np.arange(end - offset)
        counts = generator.poisson(true_rate(ages, level, gap, tail) / DAYS_PER_MONTH)
        created[name] = np.datetime64(day(offset)) + np.repeat(ages, counts)
    releases = [Release(name, day(offset)) for name, offset in zip(names, offsets, strict=True)]
    return build(releases, created, day(end), start=START, gaps=missing, **settings)

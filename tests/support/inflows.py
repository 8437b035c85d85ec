"""Projects whose bugs arrive at a known rate."""

import numpy as np
import pandas as pd

from forecaster import Project

START, END = "2016-01-01", "2020-01-01"
RELEASES = pd.DataFrame({"release": [f"1.{n}" for n in range(6)], "date": pd.date_range(START, periods=6, freq="8MS")})


def steady_reports(daily=2.0, start=START, end=END, seed=0):
    """Poisson arrivals. A fifth name no version, a fifth stay open, and a fifth are critical."""
    generator = np.random.default_rng(seed)
    days = pd.date_range(start, end, inclusive="left")
    created = days.repeat(generator.poisson(daily, len(days)))
    size = len(created)
    newest = RELEASES["release"].to_numpy()[RELEASES["date"].searchsorted(created, side="right") - 1]
    return pd.DataFrame(
        {
            "created": created,
            "resolved": (created + pd.Timedelta(days=10)).where(generator.random(size) < 0.8),
            "type": "Bug",
            "versions": np.where(generator.random(size) < 0.8, newest, ""),
            "severity": generator.choice(["critical", "minor"], size, p=[0.2, 0.8]),
            "component": generator.choice(["core", "core;ui", "", "a", "b"], size, p=[0.5, 0.38, 0.1, 0.01, 0.01]),
        }
    )


def project_of(reports, releases=RELEASES, until=END, **settings):
    return Project.load(reports, releases, until=until, **settings)

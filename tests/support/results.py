"""Projects and forecasts for the tests of what is shown and decided."""

from dataclasses import replace

import numpy as np

from forecaster import Project
from tests.support.simulation import simulate

#: Names that mean something to HTML, Markdown, Rich, mathtext, Jinja, a spreadsheet or a terminal.
AWKWARD = (
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "[bold red]x[/bold red] [/]",
    "[a](b) ![c](d) `e` *f* _g_ ~~h~~ a|b \\",
    r"$\frac{1}{$ and $x^2$",
    "{{ 7 * 7 }} &amp;",
    "=SUM(A1:A2)",
    "# 1. - @name #12 :smile: www.example.org",
    "1. first",
    "---",
    "版本 naïve",
)


def small_project(folder, **settings):
    """Five simulated releases, eight months apart from 2015-01-15."""
    return Project.open(simulate(folder, totals=(80,) * 5), **settings)


def with_counts(forecast, expected, draws):
    """A forecast with these figures in place of its own."""
    expected, draws = np.asarray(expected, dtype=float), np.asarray(draws, dtype=float)
    return changed(forecast, expected=expected, draws=draws)


def changed(forecast, **fields):
    """A forecast with these fields replaced, in whichever group they stand."""
    for group in ("counts", "basis", "origin"):
        part = getattr(forecast, group)
        own = {name: fields.pop(name) for name in vars(part) if name in fields}
        fields[group] = replace(part, **own)
    return replace(forecast, **fields)


def one_line(text):
    """Text without the line breaks that wrapping put in."""
    return " ".join(text.split())

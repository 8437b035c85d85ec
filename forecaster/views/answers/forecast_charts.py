"""The pictures of a forecast."""

from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from forecaster.answers.forecast.forecast import Forecast
from forecaster.answers.forecast.load import Load
from forecaster.views.render import style
from forecaster.views.render.text import counted_thing, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = ("solid", (0, (4, 2)), (0, (1, 1.5)))
_MOST_LAYERS = 4


def draw_forecast(forecast: Forecast, figure: "Figure") -> None:
    """The curve with its band and the actual counts, over the earlier releases at the same age."""
    axes = figure.subplots()
    draw_curve(forecast, axes)
    for (name, counts), dashes in zip(reversed(list(forecast.earlier.items())), _DASHES, strict=False):
        if np.isfinite(counts).any():
            periods, name = np.arange(len(counts)) + 1, style.label(f"Release {name}")
            axes.plot(periods, counts, color=style.MUTED, alpha=0.55, linestyle=dashes, linewidth=1.1, label=name)
    _mark(axes, forecast, forecast.as_of, "Forecast made", style.INK)
    if forecast.next_release:
        _mark(axes, forecast, forecast.next_release, "Next, as planned", style.WARM)
    axes.set_xlabel(f"{forecast.unit.capitalize()}s since the release on {forecast.date}")
    axes.set_ylabel(f"{counted_thing(forecast.proxy).capitalize()}s per {forecast.unit}")
    style.count_axes(axes, len(forecast.expected))
    style.legend(figure)


def draw_curve(forecast: Forecast, axes: "Axes", dots: float = 4.5) -> None:
    """The expected counts, their band, and the actual ones: solid if they were known, hollow if they came later."""
    periods = np.arange(len(forecast.expected)) + 1
    over = np.isfinite(forecast.observed)
    dots = dots if len(periods) <= 60 else dots / 2
    if not over.all():
        expected, low, high = np.where(over, np.nan, [forecast.expected, forecast.low, forecast.high])
        # A period with no forecast beside it has no line to be part of.
        alone = ~over & np.append(over[1:], True) & np.insert(over[:-1], 0, True)
        axes.plot(periods, expected, color=style.ACCENT, linewidth=dots / 2, label="Expected", zorder=3)
        band = f"{percent(forecast.level)} range"
        axes.fill_between(periods, low, high, color=style.BAND, linewidth=0, label=band, zorder=1)
        axes.bar(periods[alone], (high - low)[alone], bottom=low[alone], width=0.6, color=style.BAND, zorder=1)
        axes.hlines(expected[alone], periods[alone] - 0.3, periods[alone] + 0.3, color=style.ACCENT, zorder=3)
    later = np.where(over, np.nan, forecast.actual)
    for counts, fill, name in (
        (forecast.observed, style.INK, "Actual, known"),
        (later, "white" if over.any() else style.INK, "Actual, later" if over.any() else "Actual"),
    ):
        if np.isfinite(counts).any():
            axes.plot(periods, counts, "o", color=style.INK, mfc=fill, ms=dots, label=name, zorder=4, clip_on=False)


def _mark(axes: "Axes", forecast: Forecast, day: date, name: str, colour: str) -> None:
    """A line at a day, if that is within the horizon."""
    edges = forecast.edges.astype(float)
    position = float(np.interp(np.datetime64(day).astype(float), edges, np.arange(len(edges))))
    if 0 < position < len(edges) - 1:
        axes.axvline(position + 0.5, color=colour, linewidth=1, label=name)


def draw_load(forecast: Forecast, load: Load, figure: "Figure") -> None:
    """Stacked bars: this release, the busiest of the others, the rest, and any assumed later ones."""
    others = sorted((name for name in load.releases if name != forecast.release), key=lambda n: -load.releases[n].sum())
    named = others if len(others) <= _MOST_LAYERS else others[: _MOST_LAYERS - 1]
    layers = [
        (style.label(f"Release {name}"), load.releases[name], colour)
        for name, colour in zip([forecast.release, *named], style.PALETTE, strict=False)
        if name in load.releases
    ]
    if rest := others[len(named) :]:
        layers.append((f"{len(rest)} others", np.sum([load.releases[name] for name in rest], axis=0), style.MUTED))
    if load.assumed is not None:
        layers.append(("Assumed later", load.assumed, style.FAINT))
    axes = figure.subplots()
    bounds = np.arange(len(load.edges)) + 0.5
    bottom = np.zeros(len(load.total))
    for name, counts, colour in layers:
        axes.stairs(bottom + counts, bounds, baseline=bottom, fill=True, color=colour, linewidth=0, label=name)
        bottom = bottom + counts
    axes.set_xlabel(f"{forecast.unit.capitalize()}s from {load.edges[0]}")
    axes.set_ylabel(f"{counted_thing(forecast.proxy).capitalize()}s per {forecast.unit}")
    style.count_axes(axes, len(bottom))
    style.legend(figure)

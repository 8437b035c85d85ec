"""A workload: the answer, its chart and table, its parts, the backlog, the reasons and the record."""

from functools import partial

import numpy as np

from features.core.periods import Floats
from forecaster.answers.workload.workload_result import Workload
from forecaster.timeline.timeline import PROXY_NOTE
from forecaster.views.answers.score_table import U_MEANING
from forecaster.views.answers.workload_charts import draw_backlog, draw_parts, draw_workload
from forecaster.views.render.document import (
    Block,
    Cell,
    Chart,
    Column,
    Document,
    Highlight,
    Notes,
    Series,
    Sketch,
    Table,
)
from forecaster.views.render.text import amount, counted, counted_thing, percent, range_at

_RANGE = [Column("Expected", ",.1f"), Column("Low", ",.0f"), Column("High", ",.0f")]
_MOST_NAMED = 8


def document(workload: Workload) -> Document:
    """The layout of a workload."""
    origin = workload.origin
    blocks = [
        _chart(workload),
        _table(workload),
        Notes("What happened", _outcome(workload)),
        *_parts(workload),
        *_backlog(workload),
        Notes("Why", workload.reasons),
        _record(workload),
        Notes("Caveats", [line for line in (*workload.caveats, *origin.notes) if line != PROXY_NOTE]),
    ]
    alerts = [PROXY_NOTE] * origin.proxy + [line for line in workload.warnings if line not in workload.caveats]
    if workload.by == "release":
        alerts += origin.placement.guess_alerts(workload.parts)
    title = f"{origin.project}: forecast of all {counted_thing(origin.proxy)}s"
    return Document(title, _lead(workload), blocks, alerts, _highlights(workload))


def _lead(workload: Workload) -> str:
    origin, total, unit = workload.origin, workload.total, workload.unit
    horizon = counted(len(workload.expected), unit).removeprefix("1 ")
    end = f" to {workload.edges[-1]}" if unit == "period" else ""  # whose length has no name
    lead = (
        f"{origin.project} should draw about {counted(total.expected, counted_thing(origin.proxy))} in the {horizon} "
        f"from {workload.edges[0]}{end} ({range_at(workload.level, total)}), whatever release they name."
    )
    if (what_if := workload.what_if) is None:
        return lead
    plan = ", ".join(f"{release.name} on {release.date}" for release in what_if.releases) or "no release"
    change = what_if.change.sum()
    if abs(change) < 0.05:
        return f"{lead} The plan ({plan}) changes that total by nothing to speak of."
    return (
        f"{lead} With the plan ({plan}), that is {amount(abs(change))} {'more' if change > 0 else 'fewer'} than "
        f"without it ({change / what_if.without.sum():+.0%})."
    )


def _highlights(workload: Workload) -> list[Highlight]:
    highlights = [
        Highlight("Expected total", amount(workload.total.expected), range_at(workload.level, workload.total)),
        Highlight(f"Each {workload.unit}", amount(workload.expected.mean()), "on average"),
    ]
    if backlog := workload.backlog:
        highlights.append(Highlight("Open at the end", amount(backlog.last.expected), f"from {backlog.open:,}"))
    return highlights


def _chart(workload: Workload) -> Chart:
    edges = workload.edges
    unknown = round((edges[0] - workload.past_edges[-1]) / np.diff(edges).mean())  # periods between the two
    past = workload.past.tolist() + [np.nan] * unknown
    series = Series("expected", past + workload.expected.tolist(), past + workload.high.tolist(), range(len(past)))
    band = f"to the top of the {percent(workload.level)} range"
    return Chart(
        f"{counted_thing(workload.origin.proxy).capitalize()}s per {workload.unit}",
        partial(draw_workload, workload),
        f"Made from what was known before {workload.as_of}.",
        height=4.0,
        sketch=Sketch([series], str(workload.past_edges[0]), str(edges[-1]), band),
    )


def _table(workload: Workload) -> Table:
    extra: dict[Column, Floats] = {}
    if what_if := workload.what_if:
        extra |= {Column("Without plan", ",.1f"): what_if.without, Column("Change", "+,.1f"): what_if.change}
    if np.isfinite(workload.actual).any():
        extra[Column("Actual", ",.0f")] = workload.actual
    figures = zip(workload.edges, *workload.columns.values(), *extra.values(), strict=False)
    return Table(
        f"By {workload.unit}",
        [Column(workload.unit.capitalize()), Column("From"), *_RANGE, *extra],
        [[str(number), str(start), *row] for number, (start, *row) in enumerate(figures, 1)],
        f"Low to high is the {percent(workload.level)} range.",
        footer=[["Total", "", *workload.total, *(values.sum() for values in extra.values())]],
    )


def _outcome(workload: Workload) -> list[str]:
    if (outcome := workload.outcome) is None:
        return []
    score = f"U = {workload.u:.2f}, where {U_MEANING}." if np.isfinite(workload.u) else "With none, there is no U."
    return [
        f"It drew {amount(outcome.actual.sum())} in the {counted(len(outcome.actual), workload.unit)} observed since, "
        f"against {amount(outcome.total.expected)} forecast: {outcome.status} the "
        f"{range_at(workload.level, outcome.total)}. {score}"
    ]


def _parts(workload: Workload) -> list[Block]:
    parts, total = workload.parts, workload.total
    if not workload.by:
        return []
    columns = [Column(workload.by.capitalize()), *_RANGE, Column("Share", ".0%"), Column("By predict", ",.1f")]
    rows: list[list[Cell]] = [
        [name, *part.total, part.total.expected / total.expected, "" if part.predicted is None else part.predicted]
        for name, part in parts.items()
    ]
    footer: list[Cell] = ["All", *total, 1.0, ""]
    shown = slice(None if workload.by == "release" else -1)
    caption = "The expected counts add up to the whole; the ranges do not."
    for name, part in parts.items():
        if part.pooled:
            more = f" and {len(part.pooled) - _MOST_NAMED} more" if len(part.pooled) > _MOST_NAMED else ""
            caption += f" In {name}: {', '.join(part.pooled[:_MOST_NAMED])}{more}."
    by_period = zip(workload.edges, *(part.expected for part in parts.values()), strict=False)
    return [
        Table(
            f"By {workload.by}",
            columns[shown],
            [row[shown] for row in rows],
            caption,
            footer=[footer[shown]],
        ),
        Notes("Where a release differs from its own forecast", [part.why for part in parts.values() if part.why]),
        Chart(f"The parts, {workload.unit} by {workload.unit}", partial(draw_parts, workload)),
        Table(
            f"By {workload.by} and {workload.unit}",
            [Column("From"), *(Column(name, ",.1f") for name in parts)],
            [[str(start), *row] for start, *row in by_period],
            detail=True,
        ),
    ]


def _backlog(workload: Workload) -> list[Block]:
    backlog, unit = workload.backlog, workload.unit
    if backlog is None:
        return [Notes("Backlog", ["Not forecast: no bug has a resolved date."] * (not workload.origin.proxy))]
    summary = (
        f"{backlog.open:,} open on {backlog.counted_on}. At the recent pace of {amount(backlog.pace)} resolved a "
        f"{unit}, about {amount(backlog.last.expected)} will be open on {backlog.edges[-1]} "
        f"({range_at(workload.level, backlog.last)}). Holding it level takes {amount(backlog.steady_pace)} a {unit}."
    )
    if errors := workload.record.backlog:
        summary += (
            f" In {counted(errors['forecasts'], 'past forecast')} this was off by {amount(errors['forecast'])} on "
            f"average, and saying that the backlog stays as it is by {amount(errors['unchanged'])}."
        )
    figures = zip(backlog.edges[1:], *backlog.columns.values(), strict=True)
    caption = f"{summary} A bug with no resolved date counts as open."
    return [
        Chart("Backlog", partial(draw_backlog, backlog), caption, summary=summary),
        Table("Open bugs", [Column("On"), *_RANGE], [[str(day), *row] for day, *row in figures], detail=True),
    ]


def _record(workload: Workload) -> Block:
    title, record = "The record on this project", workload.record
    if not record.trials:
        return Notes(title, ["None yet: the history is too short to score a forecast of this length."])
    columns = [
        Column("Method"),
        Column("Forecasts", "d"),
        *(Column(heading, ",.2f") for heading in ("Mean U", "Total off by", "Bias")),
    ]
    return Table(
        title,
        columns,
        [[method, len(record.trials), *scores.values()] for method, scores in record.scores.items()],
        f"U: {U_MEANING}; the total is typically off by that factor; bias is the forecast total over the actual one. "
        f"The {percent(workload.level)} range held {record.covered} of {counted(len(record.trials), 'total')}.",
    )

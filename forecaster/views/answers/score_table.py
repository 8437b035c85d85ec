"""The table of scores that a forecast's record and a backtest share."""

from collections.abc import Mapping

from forecaster.views.render.document import Cell, Column, Table

U_MEANING = "0 is perfect and 1 is as bad as forecasting none"

_BASELINES = {
    "previous": "previous repeats the last release's curve",
    "hindsight": "hindsight is the best exponential curve, fitted after the fact",
}


def summary_table(title: str, summaries: Mapping[str, Mapping[str, float]]) -> Table:
    """A row for each method that has scores, from summaries as `evaluation.scores.summarise` makes them."""
    scored = {name: summary for name, summary in summaries.items() if summary["releases"]}
    rows: list[list[Cell]] = [
        [name, *(summary[key] for key in ("releases", "mean_u", "median_u", "u_below_1", "total_bias"))]
        for name, summary in scored.items()
    ]
    columns = [
        Column("Method"),
        Column("Releases", "d"),
        Column("Mean U", ",.2f"),
        Column("Median U", ",.2f"),
        Column("U < 1", ".0%"),
        Column("Bias", ",.2f"),
    ]
    meanings = [
        f"U: {U_MEANING}",
        "bias is the forecast total over the actual one",
        *(meaning for name, meaning in _BASELINES.items() if name in scored),
    ]
    return Table(title, columns, rows, "; ".join(meanings) + ".")

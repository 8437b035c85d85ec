"""The card of a stored model."""

from forecaster.store.model import StoredModel
from forecaster.timeline.timeline import PROXY_NOTE
from forecaster.views.render.document import Column, Document, Notes, Table


def document(stored: StoredModel) -> Document:
    """What it is, what it reads, how it has done, and what made it."""
    card = stored.card
    choices = [card.curve and f"the {card.curve} curve", card.predictor_set and f"{card.predictor_set} predictors"]
    method = card.method + (f" with {' and '.join(filter(None, choices))}" if any(choices) else "")
    facts = [
        f"Learned from: {', '.join(stored.model.learned_from) or 'no release of this project'}.",
        f"Periods: by {card.calendar.period}{', aligned to the first of a month' if card.calendar.align else ''}.",
        f"Trained with: {', '.join(f'{name} {version}' for name, version in card.versions.items())}.",
    ]
    if stored.needs_trust:
        facts.append(f"It runs code from outside scikit-learn, which takes --trust: {', '.join(stored.needs_trust)}.")
    ranges = [(name, low, high) for name, (low, high) in stored.model.predictor_ranges.items()]
    scores = {card.method: stored.record.summary(), "previous": stored.record.summary(baseline=True)}
    record = [
        (name, row["with_u"], row["mean_u"], row["median_u"], row["total_bias"])
        for name, row in scores.items()
        if row["releases"]
    ]
    headings = [
        Column("Releases", "d"),
        Column("Mean U", ".2f"),
        Column("Median U", ".2f"),
        Column("Bias of total", ".2f"),
    ]
    return Document(
        f"Model of {card.project}",
        f"A model of {card.project} by {method}, from what was known before {card.as_of}.",
        [
            Notes(
                "Card", facts if record else [*facts, "It has no backtest record: no earlier release could be scored."]
            ),
            Table("Predictors", [Column("Name"), Column("Trained from", ",.6g"), Column("To", ",.6g")], ranges),
            Table(
                "Backtest record",
                [Column("Method"), *headings],
                record,
                "U is 0 at best, and 1 for forecasting nothing.",
            ),
        ],
        alerts=[PROXY_NOTE] if card.proxy else [],
    )

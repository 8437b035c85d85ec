"""The list of stored models."""

from forecaster.store.listing import Listing
from forecaster.store.model import StoredModel
from forecaster.views.render.document import Document, Notes
from forecaster.views.render.text import counted


def document(listing: Listing) -> Document:
    """A line per model, and one per file that failed."""
    if not listing.models and not listing.problems:
        return Document("Stored models", "There are no stored models here. `forecaster train` writes one.")
    failed = f"; {counted(len(listing.problems), 'file')} failed" if listing.problems else ""
    return Document(
        "Stored models",
        f"{counted(len(listing.models), 'model')} verified by checksum{failed}. Name a file to see its card.",
        [
            Notes("Models", [f"{file}: {_line(model)}" for file, model in listing.models.items()]),
            Notes("Failed", list(listing.problems.values())),
        ],
    )


def _line(stored: StoredModel) -> str:
    card, record = stored.card, stored.record.summary()
    score = f", mean U {record['mean_u']:.2f} on {counted(record['with_u'], 'release')}" if record["with_u"] else ""
    score += f"; needs --trust for {', '.join(stored.needs_trust)}" if stored.needs_trust else ""
    return f"{card.project}{' (fix commits, a proxy)' if card.proxy else ''}, {card.method}, as of {card.as_of}{score}."

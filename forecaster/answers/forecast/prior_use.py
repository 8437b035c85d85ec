"""Which prior a forecast rests on, and whether that has seen what it forecasts."""

from datetime import date
from typing import cast

from forecaster.methods.auto.prior import Prior
from forecaster.methods.auto.seen import Seen
from forecaster.methods.base import Model
from forecaster.timeline.timeline import Timeline


def prior_of(model: Model) -> Prior | None:
    """The prior that `auto` carries, or another method's hand-over curve; None for any other model."""
    return getattr(getattr(model, "shape", model), "prior", None)


def _seen(timeline: Timeline) -> Seen:
    if Seen not in timeline.memo:
        timeline.memo[Seen] = Seen.of(timeline.name, timeline.releases, timeline.defects)
    return cast(Seen, timeline.memo[Seen])


def prior_caveats(prior: Prior | None, timeline: Timeline, as_of: date) -> list[str]:
    """Warnings of a prior that has seen this project after `as_of`, and of one that was given and is not used."""
    if prior is None:
        return []
    found = []
    later = [seen for seen in prior.seen if seen.until > as_of]
    if later and (same := _seen(timeline).among(later)):
        last = max(same, key=lambda seen: seen.until)
        found.append(
            f"The prior ({prior.name}) was learned from {last.project}'s reports up to {last.until}, so it has seen "
            "the future of a forecast dated before then, which may look better than it would have been."
        )
    given = timeline.prior if timeline.settings.prior else None
    if given and given != prior.to_dict() | {"name": given["name"]}:
        found.append(f"A stored model keeps its own prior ({prior.name}), so the one given is not used.")
    return found

"""Configuration predictors from the platform lists: mail about a platform is a sign of its use."""

import math
from collections.abc import Sequence

from features.core.predictor import Measurements, Predictor, Window
from features.sources.mail.activity import activities, gap_notes, seen_messages, total
from features.sources.mail.lists import CLASSES
from features.sources.mail.read_mail import Mail

PREDICTORS = [
    Predictor(name, "configuration", unit, definition)
    for name, unit, definition in (
        ("PlatformMailing", "messages", "Messages to all platform lists in the development period."),
        ("PlatformMailShare", "share", "Share of the period's messages that went to platform lists."),
        ("MailPlatforms", "platforms", "Distinct platforms whose lists had a message in the period."),
        ("PlatformMailSenders", "people", "Distinct people who wrote to the platform lists in the period."),
    )
]


def measure(mail: Mail, windows: Sequence[Window]) -> Measurements:
    """The values for each window, and a `PlatformMailing...` predictor for each platform that had a list by then."""
    every = [activities(mail.rows_by_list, window) for window in windows]
    periods = [{name: lists[name] for name in lists if mail.classes[name] not in CLASSES} for lists in every]
    values = []
    platforms: set[str] = set()
    for all_lists, lists in zip(every, periods, strict=True):
        by_platform = {
            platform: total(activity for name, activity in lists.items() if mail.classes[name] == platform)
            for platform in sorted({mail.classes[name] for name in lists})
        }
        platforms |= by_platform.keys()
        found = {f"PlatformMailing{platform}": messages for platform, messages in by_platform.items()}
        if not math.isnan(messages := total(lists.values())):
            found["PlatformMailing"] = messages
            found["MailPlatforms"] = sum(count > 0 for count in by_platform.values())
            if everything := total(all_lists.values()):
                found["PlatformMailShare"] = messages / everything
        if (seen := seen_messages(list(lists.values()))) is not None:
            found["PlatformMailSenders"] = len(set(seen["sender"]) - {""})
        values.append({name: value for name, value in found.items() if not math.isnan(value)})
    per_platform = [
        Predictor(f"PlatformMailing{name}", "configuration", "messages", f"Messages to the {name} lists in the period.")
        for name in sorted(platforms)
    ]
    return Measurements([*PREDICTORS, *per_platform], values, gap_notes(periods))

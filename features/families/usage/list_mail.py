"""Usage predictors from the lists that are not about one platform: mail is a sign of interest in the product."""

import math
from collections.abc import Sequence

from features.core.predictor import Measurements, Predictor, Window
from features.sources.mail.activity import Activity, activities, gap_notes, seen_messages, total
from features.sources.mail.lists import GENERAL, TECHNICAL, camel_case
from features.sources.mail.read_mail import Mail

PREDICTORS = [
    Predictor(name, "usage", unit, definition)
    for name, unit, definition in (
        ("TechMailing", "messages", "Messages to the technical lists in the period; to the general ones if none is."),
        ("GeneralMailing", "messages", "Messages in the period to all lists that are not about one platform."),
        ("LastMonthMailing", "messages", "Messages to the general lists in the period's last finished month."),
        ("ActiveMailLists", "lists", "General lists with a message in the period."),
        ("MailThreads", "threads", "Messages to the general lists in the period that answer no other message."),
        ("MailSenders", "people", "Distinct people who wrote to the general lists in the period."),
        ("NewMailSenders", "people", "People whose first message to a general list is in the period."),
        ("OneTimeMailSenders", "people", "People who wrote to the general lists exactly once in the period."),
        ("TopMailSenderShare", "share", "Share of the general lists' messages that the busiest sender wrote."),
    )
]


def measure(mail: Mail, windows: Sequence[Window]) -> Measurements:
    """The values for each window, and a `ListMailing...` predictor for each general list that had begun by then."""
    periods = [
        {name: activity for name, activity in lists.items() if mail.classes[name] in (GENERAL, TECHNICAL)}
        for lists in (activities(mail.rows_by_list, window) for window in windows)
    ]
    per_list: dict[str, Predictor] = {}
    values = []
    for lists in periods:
        technical = [activity for name, activity in lists.items() if mail.classes[name] == TECHNICAL]
        found = _totals(list(lists.values()), technical) if lists else {}
        for name, activity in lists.items():
            label = f"ListMailing{camel_case(name)}"
            per_list[label] = Predictor(label, "usage", "messages", f"Messages to the list {name} in the period.")
            found[label] = found.get(label, 0) + activity.messages
        values.append({name: value for name, value in found.items() if not math.isnan(value)})
    return Measurements([*PREDICTORS, *(per_list[label] for label in sorted(per_list))], values, gap_notes(periods))


def _totals(lists: list[Activity], technical: list[Activity]) -> dict[str, float]:
    messages = total(lists)
    values = {
        "TechMailing": total(technical or lists),
        "GeneralMailing": messages,
        "LastMonthMailing": sum(activity.last_month for activity in lists),
    }
    if not math.isnan(messages):
        values["ActiveMailLists"] = sum(activity.messages > 0 for activity in lists)
    seen = seen_messages(lists)
    if seen is not None:
        written = seen["sender"][seen["sender"] != ""].value_counts()
        earlier = {sender for activity in lists for sender in activity.earlier_senders}
        values["MailThreads"] = float(seen["threads"].sum()) * (messages / len(seen)) if len(seen) else 0
        values["MailSenders"] = len(written)
        values["NewMailSenders"] = len(set(written.index) - earlier)
        values["OneTimeMailSenders"] = int((written == 1).sum())
        if len(written):
            values["TopMailSenderShare"] = float(written.max() / written.sum())
    return values

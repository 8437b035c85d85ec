"""Small mail archives and count tables."""

from datetime import datetime
from itertools import count

from features.sources.mail.read_mail import read_mail

_numbers = count()


def message(day, sender="ann", *, reply=False, id=None, headers="", body="Hello.", date=None):
    """One message of an mbox, in pipermail's spelling."""
    moment = datetime.fromisoformat(day)
    return (
        f"From {sender} at example.org  {moment.ctime()}\n"
        f"From: {sender} at example.org ({sender.title()})\n"
        f"Date: {f'{moment:%a, %d %b %Y %H:%M:%S} +0000' if date is None else date}\n"
        "Subject: A question\n"
        + ("In-Reply-To: <0@example.org>\n" if reply else "")
        + f"{headers}Message-ID: <{id or next(_numbers)}@example.org>\n\n{body}\n\n"
    )


def mail_of(folder, lists=None, counts=(), **archives):
    """Mail from an mbox for each keyword, and from rows of a count table such as `2020-01,dev,5`."""
    folder.mkdir(exist_ok=True)
    for name, messages in archives.items():
        (folder / f"{name}.mbox").write_text("".join(messages), encoding="utf-8")
    if counts:
        (folder / "counts.csv").write_text("\n".join(["month,list,messages", *counts]), encoding="utf-8")
    return read_mail([folder], lists)

"""The time and peak memory of reading a 1 GB mbox. The target is under 500 MB. Needs Linux or macOS."""

import argparse
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from experiments.benchmarks.cost import cost_of

_READ = "import sys; from features.sources.mail.read_mail import read_mail; print(read_mail(sys.argv[1]).records)"


def write_mbox(path: Path, size: int, body_bytes: int) -> int:
    """Write distinct messages from 20,000 senders until the file has `size` bytes, and return their number."""
    body = "A line of a message, as long as most are in the mail of a list.\n" * (body_bytes // 64)
    number = written = 0
    with path.open("w", encoding="ascii") as stream:
        while written < size:
            sent, sender = datetime(2001, 1, 1) + timedelta(minutes=5 * number), f"user{number % 20_000}@example.org"
            written += stream.write(
                f"From {sender}  {sent.ctime()}\nFrom: {sender}\nDate: {sent:%a, %d %b %Y %H:%M:%S} +0000\n"
                f"Subject: Question {number // 4}\nIn-Reply-To: <{number - 1}@example.org>\n"
                f"Message-ID: <{number}@example.org>\n\n{body}\n"
            )
            number += 1
    return number


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=1000)
    parser.add_argument("--body", type=int, default=768, help="bytes in a body; short ones cost the most memory")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "dev.mbox"
        written = write_mbox(path, arguments.megabytes * 10**6, arguments.body)
        cost = cost_of(sys.executable, "-c", _READ, path, cache=Path(folder))
    print(f"{arguments.megabytes} MB mbox: {int(cost.output):,} of {written:,} messages in {cost}")


if __name__ == "__main__":
    main()

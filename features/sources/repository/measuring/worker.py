"""A process that measures the blobs sent to its standard input, and is ended by the system if one of them hangs."""

import faulthandler
import gc
import json
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from features.sources.repository.measuring.blob import measure_content
from features.sources.repository.measuring.jobs import SKIPPED, Job, Record


def serve() -> None:
    """Say "ready", then answer each request (a line of JSON, then the content) with a line of JSON."""
    requests, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # whatever lizard prints must not be taken for an answer
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent handles Ctrl-C
    gc.set_threshold(100_000)  # parsing makes many small objects, and next to no garbage until a file ends
    answers.write(b"ready\n")
    answers.flush()
    while line := requests.readline():
        job, size, seconds = json.loads(line)
        content = requests.read(size)
        try:
            with _ended_after(seconds):
                record = measure_content(content, Job(*job))
        except Exception as error:
            record = Record(SKIPPED, f"lizard failed with {type(error).__name__}")
        answers.write(json.dumps(record).encode() + b"\n")
        answers.flush()


@contextmanager
def _ended_after(seconds: float) -> Iterator[None]:
    """Both timers work without the interpreter, which a regular expression can hold for ever."""
    if sys.platform == "win32":
        faulthandler.dump_traceback_later(3 * seconds, exit=True)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()
    else:
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_PROF, seconds)  # processor time, so that a busy machine skips nothing
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)

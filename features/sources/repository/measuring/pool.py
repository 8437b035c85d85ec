"""Measuring blobs on all cores, in processes that can die without ending the run.

They are plain subprocesses: `multiprocessing` would run the user's script again in each, and its pools cannot lose one
worker and go on.
"""

import json
import os
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from queue import SimpleQueue

from features.core.errors import RepositoryError
from features.sources.repository.git import Repository
from features.sources.repository.measuring.jobs import SKIPPED, Job, Record

#: A file may take this much processor time, and twice as much again for each MiB.
SECONDS = 10.0
_BYTES_PER_WORKER = 200_000  # less than this is measured sooner than a process starts
_MOST_VERSIONS = 32  # in one batch, so that a name as common as `index.js` does not fall to one worker
_START = (
    "import json, sys; root, *rest = json.loads(sys.argv[1]); "
    "sys.path[:0] = [] if root in sys.path else [root]; sys.path += rest; "
    "from features.sources.repository.measuring.worker import serve; serve()"
)
_TIMED_OUT = 1 if sys.platform == "win32" else -signal.SIGPROF


def cores() -> int:
    """The processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else min(os.cpu_count() or 1, 32)


def run_jobs(repository: Repository, sizes: Mapping[Job, int]) -> Generator[tuple[Job, Record | None], None, None]:
    """Each job's record as it is finished, or None where the blob cannot be read."""
    waiting = deque(sorted(_batches(sizes), key=lambda batch: sum(map(sizes.__getitem__, batch))))
    finished: SimpleQueue[tuple[Job, Record | None] | BaseException] = SimpleQueue()
    workers = [_Worker() for _ in range(min(cores(), len(sizes), sum(sizes.values()) // _BYTES_PER_WORKER + 1))]

    def feed(worker: _Worker) -> None:
        try:
            with repository.blobs() as read:
                for job in takewhile(lambda _: not worker.is_cancelled, _largest_first(waiting)):
                    content = read(job.oid)
                    finished.put((job, None if content is None else worker.measure(job, content)))
        except BaseException as error:
            finished.put(error)
        finally:
            worker.close()

    with ThreadPoolExecutor(len(workers) or 1) as threads:
        try:
            for worker in workers:
                threads.submit(feed, worker)
            for _ in sizes:
                if isinstance(result := finished.get(), BaseException):
                    raise result
                yield result
        finally:
            for worker in workers:
                worker.cancel()


def _batches(sizes: Mapping[Job, int]) -> Iterator[list[Job]]:
    """The versions of each file, in order: a worker that reads them in a row can pass over what they share."""
    by_name: dict[str, list[Job]] = {}
    for job in sizes:
        by_name.setdefault(job.name, []).append(job)
    for versions in by_name.values():
        yield from (versions[start : start + _MOST_VERSIONS] for start in range(0, len(versions), _MOST_VERSIONS))


def _largest_first(waiting: deque[list[Job]]) -> Iterator[Job]:
    with suppress(IndexError):
        while True:
            yield from waiting.pop()


class _Worker:
    """One process at a time, started when needed."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self.is_cancelled = False

    def measure(self, job: Job, content: bytes) -> Record:
        request = json.dumps([job, len(content), SECONDS * (1 + 2 * len(content) / 2**20)]).encode() + b"\n" + content
        for _ in range(2):  # a process can also be killed for reasons that are not the file's
            process = self._process or self._start()
            assert process.stdin and process.stdout
            with suppress(OSError):
                process.stdin.write(request)
                process.stdin.flush()
            if (answer := process.stdout.readline()).endswith(b"\n"):
                return Record(*json.loads(answer))
            status = process.wait()
            self.close()
            if status == _TIMED_OUT or self.is_cancelled:
                return Record(SKIPPED, "lizard did not finish in time")
        return Record(SKIPPED, "lizard crashed")

    def cancel(self) -> None:
        """Stop at once. Any thread may call this."""
        self.is_cancelled = True
        if process := self._process:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def _start(self) -> subprocess.Popen[bytes]:
        paths = [str(Path(__file__).parents[4]), *(path for path in map(str, sys.path) if Path(path).is_absolute())]
        # -P keeps the working folder, which may be the repository under study, off the import path.
        command = [sys.executable, "-P", "-c", _START, json.dumps(paths)]
        remedy = "Check that lizard is installed (`pip check`) and that this Python may start processes."
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError as error:
            raise RepositoryError(f"Cannot start {sys.executable} to measure files: {error}. {remedy}") from error
        self._process = process
        if not any(line.endswith(b"ready\n") for line in process.stdout or ()):
            raise RepositoryError(f"A process that measures files ended as it started. {remedy}")
        return process

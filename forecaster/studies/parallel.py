"""Run independent tasks on this machine's cores, or on a Dask cluster."""

import os
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing
from functools import cache
from typing import TypeVar

import joblib

from features.core.errors import ForecasterError, InputError
from features.core.progress import progress

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def run_tasks(
    function: Callable[[Task], Outcome],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    label: str = "",
) -> Iterator[tuple[int, Outcome]]:
    """Yield each task's position and `function(task)`, in the order in which they finish.

    `jobs` is the number of processes: by default one per core, and with 1 everything runs in this one. With the address
    of a Dask `scheduler`, its workers do the work, so a task must hold its data and not name local files. An exception
    in `function` is raised here.
    """
    if jobs is not None and jobs < 1 and jobs != -1:
        raise InputError(f"--jobs must be at least 1, not {jobs}. Leave it out to use every core.")
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs has no effect with --scheduler, where the cluster's workers run the tasks. Give one.")
    waiting = list(tasks)
    if scheduler is None:
        outcomes = _run_here(function, waiting, joblib.cpu_count() if jobs in (None, -1) else jobs)
    else:
        from forecaster.studies.parallel_dask import run_on_cluster

        outcomes = run_on_cluster(function, waiting, scheduler)
    with closing(outcomes), progress(label, len(waiting)) as advance:
        for outcome in outcomes:
            advance(1)
            yield outcome


def _numbered(function: Callable[[Task], Outcome], position: int, task: Task, caller: int) -> tuple[int, Outcome]:
    if os.getpid() != caller:
        _end_with_parent()
    return position, function(task)


@cache
def _end_with_parent() -> None:
    """The workers of a killed run would otherwise linger, holding memory and the run's output pipes."""

    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()


def _run_here(
    function: Callable[[Task], Outcome], tasks: Sequence[Task], jobs: int
) -> Generator[tuple[int, Outcome], None, None]:
    pool = joblib.Parallel(n_jobs=max(min(jobs, len(tasks)), 1), return_as="generator_unordered", max_nbytes=None)
    try:
        yield from pool(joblib.delayed(_numbered)(function, at, task, os.getpid()) for at, task in enumerate(tasks))
    except BrokenExecutor as error:
        raise ForecasterError(
            "A worker process was killed, perhaps for lack of memory. Run the command again, with fewer --jobs."
        ) from error

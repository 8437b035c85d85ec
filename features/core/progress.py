"""Progress bars on standard error, drawn only for a terminal."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

_LOCK = threading.RLock()


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[int], None]]:
    """Show a bar while the block runs. The block calls what it is given with each amount of work done.

    Without a `total`, that amount is shown in place of a share.
    Blocks may nest, or overlap as those in generators do: their bars stand one below the other.
    """
    is_drawing = _bars.cache_info().currsize  # then Rich stands in for standard error, and may deny being a terminal
    if total == 0 or not (is_drawing or (sys.stderr and sys.stderr.isatty())):
        yield lambda done: None
        return
    from rich.markup import escape

    with _LOCK:
        bars = _bars()
        bars.add_task(escape(label), total=total, count="")
        task = bars.tasks[-1]

    def advance(done: int) -> None:  # cheap enough to call for each message; a thread does the drawing
        task.completed += done
        task.fields["count"] = f"{task.completed:,}"

    try:
        bars.start()
        yield advance
    finally:
        with _LOCK:
            bars.remove_task(task.id)
            if not bars.tasks:
                bars.stop()
                _bars.cache_clear()


@cache
def _bars() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    done = TaskProgressColumn(text_format_no_percentage="{task.fields[count]}")
    columns = ("{task.description}", BarColumn(), done, TimeElapsedColumn())
    return Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)

"""The finished parts of a grid, kept in the cache until the whole is done, so that a killed run can resume."""

import hashlib
import json
import shutil
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from features.core.errors import ForecasterWarning, InputError
from features.core.files import cache_folder, write_text
from forecaster.studies.grid.grid_cells import DECLINED, FAILED, OK, Cell


class Checkpoints:
    """One run's cells, in a file per task. `run` holds everything that the cells depend on."""

    def __init__(self, run: object) -> None:
        key = hashlib.sha256(ascii((run, _source_hash())).encode()).hexdigest()[:24]
        self.folder = cache_folder() / "grids" / key
        self._writable = True

    def load(self, position: int, settings: int, horizon: int) -> list[Cell] | None:
        """A finished task's cells; None if its file is absent or damaged."""
        try:
            entries = json.loads(self._file(position).read_bytes())
            cells = [
                Cell(DECLINED, cause=entry)
                if isinstance(entry, str)
                else Cell(OK, np.array(entry, float).reshape(horizon))
                for entry in entries
            ]
        except (OSError, ValueError, TypeError):
            return None
        return cells if len(cells) == settings else None

    def save(self, position: int, cells: Sequence[Cell]) -> None:
        """Keep a task's cells. A task with a failed cell is not kept, so that the next run tries it again."""
        if not self._writable or any(cell.status == FAILED for cell in cells):
            return
        entries = [cell.cause if cell.expected is None else cell.expected.tolist() for cell in cells]
        try:
            write_text(self._file(position), json.dumps(entries))
        except InputError as error:
            self._writable = False
            message = f"{error} The grid goes on, but cannot resume if it is stopped."
            warnings.warn(message, ForecasterWarning, stacklevel=2)

    def clear(self) -> None:
        """Remove the files of a run that is done."""
        shutil.rmtree(self.folder, ignore_errors=True)

    def _file(self, position: int) -> Path:
        return self.folder / f"{position}.json"


@cache
def _source_hash() -> str:
    """Tells apart two states of the methods that bear one version number, as in a checkout."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    for path in sorted(path for part in ("growth", "methods") for path in (package / part).rglob("*")):
        if path.suffix in (".py", ".json"):
            digest.update(path.read_bytes())
    return digest.hexdigest()

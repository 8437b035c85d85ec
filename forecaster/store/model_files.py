"""Writes models with joblib, and reads them back without unpickling anything."""

import pickletools
import re
from pathlib import Path

import joblib

from features.core.errors import InputError
from features.core.files import PathLike, atomic_writer
from forecaster.store.model import StoredModel, restore

STORE = Path("models_store")
MOST_BYTES = 64 * 2**20

_PROTOCOL = 4
_BOOKKEEPING = ("PROTO", "FRAME", "MEMOIZE")
#: All that a model file holds: the name of `restore`, its two arguments, and the call.
_LAYOUT = ("text", "text", "STACK_GLOBAL", "text", "text", "TUPLE2", "REDUCE", "STOP")
_MOST_STEPS = 64


def save_model(model: StoredModel, path: PathLike | None = None) -> Path:
    """Write a model atomically and return its path. In a folder, by default `models_store`, it is named by its card."""
    target = Path(STORE if path is None else path)
    if path is None or target.is_dir() or str(path).endswith(("/", "\\")):
        card = model.card
        parts = (card.project, card.method, card.curve, card.predictor_set, card.as_of.isoformat())
        target /= re.sub(r"[^\w]+", "-", "-".join(part[:60] for part in parts if part)).strip("-").lower() + ".joblib"
    with atomic_writer(target) as stream:
        joblib.dump(model, stream, protocol=_PROTOCOL)
    return target


def load_model(path: PathLike) -> StoredModel:
    """Read a model. The file's pickle is parsed and never run, so it can come from anyone."""
    try:
        return restore(*_arguments(_content(Path(path))))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("There is no such file. `forecaster models` lists the stored models.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(
                f"It is too large for a model, which takes under {MOST_BYTES // 2**20} MiB. Check the path."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be read ({error.strerror}). Check its permissions.") from None


def _arguments(content: bytes) -> tuple[str, str]:
    """The JSON text and the checksum, if the pickle is exactly one call of `restore`."""
    foreign = InputError(
        "This is not a model as `forecaster train` writes it, so it was refused, and nothing in it was run. "
        "Use the file that `train` wrote, neither compressed nor saved again."
    )
    if content[:1] not in (b"\x80", b""):
        raise foreign
    layout: list[str] = []
    texts: list[str] = []
    try:
        for step, (opcode, argument, position) in enumerate(pickletools.genops(content)):
            if opcode.name in ("SHORT_BINUNICODE", "BINUNICODE"):
                layout.append("text")
                texts.append(str(argument))
            elif opcode.name not in _BOOKKEEPING:
                layout.append(opcode.name)
            trailing = opcode.name == "STOP" and position != len(content) - 1
            if trailing or step > _MOST_STEPS or tuple(layout) != _LAYOUT[: len(layout)]:
                raise foreign
    except InputError:
        raise
    except (ValueError, OverflowError, MemoryError):
        raise InputError("The file is truncated or damaged. Copy it again, or train the model anew.") from None
    if texts[:2] != [restore.__module__, restore.__name__]:
        raise foreign
    return texts[2], texts[3]

"""Writes models with joblib, and reads them back without unpickling anything."""

import pickletools
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import joblib

from features.core.errors import InputError
from features.core.files import PathLike, atomic_writer
from forecaster.store.model import StoredModel, read_text, restore
from forecaster.store.trust import grant, regressors_in

STORE = Path("models_store")
MOST_BYTES = 64 * 2**20

_PROTOCOL = 4
_BOOKKEEPING = ("PROTO", "FRAME", "MEMOIZE")
#: All that a model file holds: the name of `restore`, its two arguments, and the call.
_LAYOUT = ("text", "text", "STACK_GLOBAL", "text", "text", "TUPLE2", "REDUCE", "STOP")
_MOST_STEPS = 64


@dataclass(frozen=True)
class _Content:
    """Pickles as the call of `restore` on a model's text and checksum, and so names no other code."""

    arguments: tuple[object, ...]

    def __reduce__(self) -> tuple[Callable[..., StoredModel], tuple[object, ...]]:
        return restore, self.arguments


def save_model(model: StoredModel, path: PathLike | None = None) -> Path:
    """Write a model to a file. A kill or a full disk leaves any earlier file whole.

    Parameters
    ----------
    model : StoredModel
        From `Project.train`.
    path : path, optional
        A file; or a folder, by default `models_store`, in which the file is named by the model's card.

    Returns
    -------
    pathlib.Path
        The file that was written.

    Raises
    ------
    InputError
        If the model's regressor holds what cannot be stored, such as a lambda, or learns something else each time.
    """
    function, arguments = model.__reduce__()
    if not all(rule.repeats_itself for rule in regressors_in(function(*arguments).model)):
        raise InputError(
            f"{model.card.method} learns something else each time that it is fitted, so its file would give another "
            "forecast. Let a `random_state` parameter seed all that is random in it."
        )
    target = Path(STORE if path is None else path)
    if path is None or target.is_dir() or str(path).endswith(("/", "\\")):
        card = model.card
        parts = (card.project, card.method, card.curve, card.predictor_set, card.as_of.isoformat())
        target /= re.sub(r"[^\w]+", "-", "-".join(part[:60] for part in parts if part)).strip("-").lower() + ".joblib"
    with atomic_writer(target) as stream:
        joblib.dump(_Content(arguments[:2]), stream, protocol=_PROTOCOL)
    return target


def load_model(path: PathLike, trusted: Iterable[object] | object = ()) -> StoredModel:
    """Read a model. The file's pickle is parsed and never run, so it can come from anyone.

    Parameters
    ----------
    path : path
        A file that `save_model` or `forecaster train` wrote.
    trusted : list of classes, functions or their full names, optional
        The code from outside scikit-learn that the model's regressor may use. What is given by name is imported.

    Returns
    -------
    StoredModel

    Raises
    ------
    InputError
        If the file is anything else, is damaged, compressed or over 64 MiB, has a newer format, or needs code that is
        not trusted. The message names that code.
    """
    stored = read_model(path)
    try:
        grant(stored.model, trusted)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return stored


def read_model(path: PathLike) -> StoredModel:
    """A file's model for showing its card, which takes no trust."""
    try:
        return read_text(*_arguments(_content(Path(path))))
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

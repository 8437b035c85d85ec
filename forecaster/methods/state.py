"""Checked reading of a model's stored state, which comes from a file and may be damaged."""

import math
from collections.abc import Mapping
from typing import Any

from features.core.errors import InputError


def damaged(problem: str) -> InputError:
    """The error for a state that cannot be restored."""
    return InputError(f"The stored model is damaged: {problem}. Copy the file again, or train the model anew.")


def unknown_kind(kind: str) -> InputError:
    """The error for a part of a state that this version does not know."""
    return InputError(
        f"The stored model uses {kind[:40]!r}, which this version does not know. "
        "Upgrade field-defect-forecaster, or train the model anew if the file is damaged."
    )


def table(value: object, what: str) -> Mapping[str, Any]:
    """`value` as a mapping with text keys."""
    if not isinstance(value, Mapping) or not all(isinstance(key, str) for key in value):
        raise damaged(f"{what} is missing or not a table")
    return value


def items(value: object, what: str, length: int | None = None) -> list[Any]:
    """`value` as a list, of `length` items if that is given."""
    if not isinstance(value, list | tuple):
        raise damaged(f"{what} is missing or not a list")
    if length is not None and len(value) != length:
        raise damaged(f"{what} has {len(value)} items in place of {length}")
    return list(value)


def text(value: object, what: str) -> str:
    """`value` as text."""
    if not isinstance(value, str):
        raise damaged(f"{what} is missing or not text")
    return value


def texts(value: object, what: str) -> tuple[str, ...]:
    """`value` as a list of texts."""
    return tuple(text(item, f"an item of {what}") for item in items(value, what))


def number(value: object, what: str) -> float:
    """`value` as a finite number."""
    if isinstance(value, int) and not isinstance(value, bool) and abs(value) < 2**63:
        return float(value)
    if not isinstance(value, float) or not math.isfinite(value):
        raise damaged(f"{what} is missing or not a finite number")
    return float(value)


def numbers(value: object, what: str, length: int) -> tuple[float, ...]:
    """`value` as a list of `length` finite numbers."""
    return tuple(number(item, f"an item of {what}") for item in items(value, what, length))


def positive(value: object, what: str) -> float:
    """`value` as a finite number above zero."""
    if (result := number(value, what)) <= 0:
        raise damaged(f"{what} is not above zero")
    return result


def count(value: object, what: str) -> int:
    """`value` as a whole number, zero or more."""
    if not isinstance(value, int) or isinstance(value, bool) or not 0 <= value < 2**31:
        raise damaged(f"{what} is missing or not a whole number")
    return value

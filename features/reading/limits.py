"""Sizes past which a file is refused. Each is far above anything that a tracker writes."""

from pathlib import Path

from features.core.errors import InputError

MEBIBYTE = 2**20

FILE_BYTES = 16 * 1024 * MEBIBYTE  # after unpacking
EXPANSION = 500  # unpacked size over packed size, once past EXPANSION_GRACE
EXPANSION_GRACE = 256 * MEBIBYTE
RECORD_CHARACTERS = 128 * MEBIBYTE  # one line of a table, or one report in JSON or XML
NESTING = 200  # levels of XML elements, or of JSON lists and objects around the reports
COLUMNS = 50_000
WORKBOOK_BYTES = 2 * 1024 * MEBIBYTE  # after unpacking
WORKBOOK_ROWS = 2**20  # Excel's own limit


def past_limit(path: Path, what: str) -> InputError:
    """The error for a file that `what` describes, as in "has more than 50,000 columns"."""
    return InputError(
        f"{path} {what}, which is past the limit. Check that it is the right file, or export it again in smaller parts."
    )


def record_too_long(path: Path) -> InputError:
    """The error for a line or report of more than `RECORD_CHARACTERS`."""
    return past_limit(path, f"has a single line or report of more than {RECORD_CHARACTERS // MEBIBYTE} MiB")


def nested_too_deeply(path: Path) -> InputError:
    """The error for nesting of more than `NESTING` levels."""
    return past_limit(path, f"is nested more than {NESTING} levels deep")

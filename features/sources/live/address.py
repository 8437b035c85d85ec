"""What an address, as copied from a browser, stands for."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from urllib.parse import SplitResult

Query = tuple[tuple[str, str], ...]

ADDRESS = re.compile(r"(?:([a-z]+)\+)?(https?://.*)", re.IGNORECASE | re.DOTALL)


@dataclass(frozen=True)
class Address:
    """A service, the URL that its API lies under, and what selects the reports there."""

    service: str
    base: str
    query: Query = ()
    #: How what is read differs from what the page at the address shows.
    warnings: tuple[str, ...] = field(default=(), compare=False)


def is_address(text: object) -> bool:
    """Whether this names something on the web, and not a file."""
    return isinstance(text, str) and ADDRESS.fullmatch(text.strip()) is not None


def origin_of(url: SplitResult) -> str:
    """The scheme, host and port."""
    return f"{url.scheme}://{url.netloc.lower()}"


def departures(
    open_only: Iterable[str] = (), unusable: Iterable[str] = (), doubtful: Iterable[str] = ()
) -> tuple[str, ...]:
    """A warning for each kind of filter that an address holds, and that is set aside or may narrow the reports."""
    kinds = (
        (open_only, "shows only open reports ({}). A count needs the closed ones too, so both are read."),
        (
            unusable,
            "has a filter that cannot be applied ({}), so more reports may be read than its page shows. "
            "Narrow them with `labels` or `components` in the project file, or use an export.",
        ),
        (
            doubtful,
            "has a filter that may leave out closed reports ({}). If it does, the counts are too low: remove it.",
        ),
    )
    return tuple(text.format(listed) for filters, text in kinds if (listed := ", ".join(filters)))

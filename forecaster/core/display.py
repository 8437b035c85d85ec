"""The hook by which a notebook shows a result. The package's top fills it in, so that results know no views."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    """Something that a notebook shows as a page."""

    as_html: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayed.as_html(self)

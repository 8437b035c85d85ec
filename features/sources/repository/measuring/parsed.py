"""What is kept of a file that lizard has read."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from features.sources.repository.measuring.nesting import Mark


class Comment(NamedTuple):
    """A comment, with its delimiters."""

    text: str
    is_inline: bool  # code comes before it on its line
    is_header: bool  # no code comes before it in the file


@dataclass
class Parsed:
    """What lizard made of a file."""

    reader: Any
    tokens: list[str] = field(default_factory=list)  # of code alone
    line_starts: list[int] = field(default_factory=list)  # the index of each line's first token
    comments: list[Comment] = field(default_factory=list)
    marks: dict[Any, list[Mark]] = field(default_factory=lambda: defaultdict(list))  # by lizard's function

    @property
    def language(self) -> str:
        """lizard's name for the language."""
        return self.reader.language_names[0]

    @property
    def info(self) -> Any:
        """lizard's `FileInformation`."""
        return self.reader.context.fileinfo

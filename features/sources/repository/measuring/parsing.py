"""Driving lizard's language readers over one file.

lizard passes each token through four counting generators. One generator does their work here, and keeps the tokens and
comments for further measures. Unlike lizard's, it obeys no `#lizard forgive` or `GENERATED CODE` comment.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lizard_core.file_analyzer import preprocessing
from lizard_core.file_info_builder import FileInfoBuilder
from lizard_languages import JavaReader
from lizard_languages.token_pattern import is_grouped_type_argument_token

from features.sources.repository.languages import reader_for
from features.sources.repository.measuring import java
from features.sources.repository.measuring.nesting import STRUCTURE, Mark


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


class _Context(FileInfoBuilder):
    """lizard's builder, less the failed attribute look-up before each call that it hands to its nesting stack."""

    def __init__(self, filename: str) -> None:
        super().__init__(filename)
        self.with_namespace = self._nesting_stack.with_namespace
        self.add_bare_nesting = self._nesting_stack.add_bare_nesting
        self.start_new_function_nesting = self._nesting_stack.start_new_function_nesting

    @property
    def current_nesting_level(self) -> int:
        return self._nesting_stack.current_nesting_level


def parse(text: str, suffix: str) -> Parsed:
    """Read source text in the language of this extension."""
    reader = reader_for(suffix)(_Context(f"file.{suffix}"))
    parsed = Parsed(reader)
    is_java = type(reader) is JavaReader
    tokens = java.plain_tokens(text) if is_java else None
    counted = _count(tokens or preprocessing(reader.generate_tokens(text), reader), parsed)
    if is_java:
        java.read(counted, reader)
    else:
        for _ in reader(counted, reader):
            pass
    return parsed


def _count(tokens: Iterable[str], parsed: Parsed) -> Iterator[str]:
    """Yield the code tokens, counting each towards the function that the reader is in at that moment."""
    reader, kept, marks = parsed.reader, parsed.tokens, parsed.marks
    context, conditions = reader.context, reader.conditions
    info = context.fileinfo
    notable = STRUCTURE | conditions
    plain: set[str] = set()  # tokens already seen to be code, on one line
    context.current_line = 1
    starts_line = True
    for token in tokens:
        if token in plain:
            lines = starts_line + 0
        elif token == "\n":
            context.current_line += 1
            starts_line = True
            continue
        elif (comment := reader.get_comment_from_token(token)) is not None:
            parsed.comments.append(Comment(token, not starts_line, not kept))
            if breaks := len(comment.splitlines()[1:]):
                context.current_line += breaks
                starts_line = True
            continue
        else:
            breaks = token.count("\n")
            context.current_line += breaks
            if not breaks:
                plain.add(token)
            elif is_grouped_type_argument_token(token):
                breaks = sum(map(bool, map(str.strip, token.split("\n")))) - 1
                token = " ".join(token.split())
            lines = starts_line + breaks

        function = context.current_function
        if lines:
            info.nloc += lines
            function.nloc += lines
            if starts_line:
                parsed.line_starts.append(len(kept))
            starts_line = False
        context.newline = lines > 0
        function.end_line = context.current_line
        function.token_count += 1
        if token in notable and not hasattr(token, "is_member_name"):
            function.cyclomatic_complexity += token in conditions
            marks[function].append((token, context.current_line, lines > 0))
        kept.append(token)
        yield token

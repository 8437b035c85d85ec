"""Driving lizard's language readers over one file.

lizard passes each token through four counting generators. One generator does their work here, and keeps the tokens and
comments for further measures. Unlike lizard's, it obeys no `#lizard forgive` or `GENERATED CODE` comment.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from lizard_core.file_analyzer import preprocessing
from lizard_core.file_info_builder import FileInfoBuilder
from lizard_core.function_info import FunctionInfo
from lizard_languages.token_pattern import is_grouped_type_argument_token

from features.sources.repository.languages import reader_for
from features.sources.repository.measuring import c_family
from features.sources.repository.measuring.nesting import STRUCTURE
from features.sources.repository.measuring.parsed import Comment, Parsed


class _Context(FileInfoBuilder):
    """lizard's builder, less the failed attribute look-up before each call that it hands to its nesting stack."""

    def __init__(self, filename: str) -> None:
        super().__init__(filename)
        self.nesting_stack = self._nesting_stack.nesting_stack
        self.with_namespace = self._nesting_stack.with_namespace
        self.add_bare_nesting = self._nesting_stack.add_bare_nesting
        self.start_new_function_nesting = self._nesting_stack.start_new_function_nesting

    @property
    def current_nesting_level(self) -> int:
        return self._nesting_stack.current_nesting_level

    @property
    def pending_function(self) -> Any:
        return self._nesting_stack.pending_function

    def is_within_function(self) -> bool:
        """Whether a function has begun and not yet ended."""
        return FunctionInfo in map(type, self.nesting_stack) or self.pending_function is not None


def parse(text: str, suffix: str) -> Parsed:
    """Read source text in the language of this extension."""
    reader = reader_for(suffix)(_Context(f"file.{suffix}"))
    parsed = Parsed(reader)
    if c_family.suits(reader, text):
        c_family.read(_count(c_family.tokens(text, parsed), parsed), reader)
    else:
        for _ in reader(_count(preprocessing(reader.generate_tokens(text), reader), parsed), reader):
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

"""Reading each function or declaration once, however many versions of its file hold it.

Between two functions, lizard's state machines are at rest. If some text takes them from one state of rest back to the
same state, it will do so again wherever it meets that state, and add the same to the file. So what it added is kept.
"""

import re
from collections.abc import Hashable
from types import FunctionType, MethodType
from typing import Any, NamedTuple

from lizard_languages.code_reader import CodeStateMachine

from features.sources.repository.measuring.nesting import Mark
from features.sources.repository.measuring.parsed import Comment, Parsed

_FIRST_STATEMENT = re.compile(r"[;}]\n")
_MOST_KEPT = 2**20  # characters; the versions of a file come one after another, so little is needed
_PLAIN = frozenset((str, int, bool, tuple, type(None)))
#: At rest, the last token is `;` or `}`, which lizard treats alike;
#: and only a machine that waits on another has a use for its saved state.
_SPENT = frozenset(("context", "last_token", "saved_state"))


class _Piece(NamedTuple):
    text: str
    nloc: int
    tokens: list[str]
    line_starts: list[int]
    comments: list[Comment]
    functions: dict[Any, list[Mark]]


class _Shelf:
    """The pieces that this process has read lately, by the state that they leave as it is and their first statement."""

    def __init__(self) -> None:
        self.pieces: dict[Hashable, dict[str, _Piece]] = {}
        self.size = 0


_SHELF = _Shelf()


class Pieces:
    """Keeps the pieces of one file as they are read, and passes over those that are known."""

    def __init__(self, text: str, parsed: Parsed) -> None:
        if _SHELF.size > _MOST_KEPT:
            _SHELF.pieces, _SHELF.size = {}, 0
        self._text, self._parsed = text, parsed
        self._state: Hashable = None  # where the piece under way began
        self._start = (0, 0, 0, 0, 0, 0)  # and how much of everything there was

    def spoil(self) -> None:
        """Do not keep the piece under way: how it reads depends on the text after it."""
        self._state = None

    def go_on_from(self, position: int) -> int:
        """Where reading must go on, given that it has come to the end of a line that ends in `;` or `}`."""
        parsed = self._parsed
        state = _state_of_rest(parsed)
        if state is None:
            return position
        known = _SHELF.pieces.setdefault(state, {})
        if state == self._state:
            known[self._first_statement(self._start[0])] = self._cut(position)
        while (piece := known.get(self._first_statement(position))) and self._text.startswith(piece.text, position):
            self._add(piece)
            position += len(piece.text)
        sizes = len(parsed.tokens), len(parsed.line_starts), len(parsed.comments), len(parsed.info.function_list)
        self._state, self._start = state, (position, parsed.info.nloc, *sizes)
        return position

    def _first_statement(self, position: int) -> str:
        end = _FIRST_STATEMENT.search(self._text, position)
        return self._text[position : end.end()] if end else ""

    def _cut(self, end: int) -> _Piece:
        parsed = self._parsed
        start, nloc, tokens, lines, comments, functions = self._start
        _SHELF.size += end - start
        return _Piece(
            self._text[start:end],
            parsed.info.nloc - nloc,
            parsed.tokens[tokens:],
            [index - tokens for index in parsed.line_starts[lines:]],
            parsed.comments[comments:],
            {function: parsed.marks[function] for function in parsed.info.function_list[functions:]},
        )

    def _add(self, piece: _Piece) -> None:
        parsed = self._parsed
        parsed.info.nloc += piece.nloc
        parsed.line_starts += map(len(parsed.tokens).__add__, piece.line_starts)
        parsed.tokens += piece.tokens
        parsed.comments += piece.comments
        parsed.info.function_list += piece.functions
        parsed.marks |= piece.functions


def _state_of_rest(parsed: Parsed) -> Hashable:
    """All that bears on how lizard reads on; None if it is within a function or a statement."""
    context = parsed.reader.context
    if context.is_within_function() or not parsed.tokens or parsed.tokens[-1] not in (";", "}"):
        return None
    state: list[Any] = [context.fileinfo.filename, *(scope.name_in_space for scope in context.nesting_stack)]
    machines = list(parsed.reader.parallel_states)
    for machine in machines:
        if not isinstance(machine._state, CodeStateMachine) and machine._state != machine._state_global:
            return None
        state += (type(machine), machine._state != machine._state_global and machine.saved_state.__name__)
        for name, value in vars(machine).items():
            kind = type(value)
            if name in _SPENT:
                continue
            if kind in _PLAIN:
                state.append(value)
            elif kind is list or kind is set:
                state.append(tuple(value))
            elif kind is MethodType or kind is FunctionType:
                state.append(value.__qualname__)
            elif value is machine._state:
                machines.append(value)
            else:
                return None
    return tuple(state)

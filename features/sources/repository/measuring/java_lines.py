"""Taking a Java method a line at a time.

Within a method, lizard counts brackets and looks out for classes, named or not. A line with no sign of one moves only
the counts, by amounts that depend on its text alone. Most lines are such, and most have been seen before.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

from lizard_core.function_info import BARE_NESTING
from lizard_languages import JavaReader
from lizard_languages.code_reader import CodeStateMachine
from lizard_languages.java_body_states import JavaFunctionBodyStates

from features.sources.repository.measuring.nesting import STRUCTURE, Mark
from features.sources.repository.measuring.parsed import Comment, Parsed

_CONDITIONS = frozenset(JavaReader(None).conditions)
_NOTABLE = STRUCTURE | _CONDITIONS
#: A line's shape has a letter for each token: `a` for a name, `!` for one that needs lizard, `x` for the rest.
_LETTERS = (
    {token: token for token in "(){}<>.,;"}
    | {"new": "n", "class": "c"}
    | dict.fromkeys(("enum", "interface", "record", "struct", "namespace", "union", "::", *"#~\\\"'"), "!")
)
#: Brackets that close on the line, and a `new` that no class body follows.
_CLOSED = re.compile(r"na(?:\.a)*(?:<[a,.]*>)?\([^n(){}]*\)(?=[;,)])|\([^n(){}]*\)")
_NEEDS_LIZARD = re.compile(r"!|(?<!\.)c|\.[{}]|\.$|<[^;(){}]*$")


class _Line(NamedTuple):
    tokens: list[str]
    comments: list[Comment]
    marks: list[Mark]
    conditions: int
    braces: str  # those that it holds, in order
    closed: int  # the most brackets from before it that it closes
    opened: int  # how many more are open after it than before


def idle_body(machine: Any) -> Any:
    """The innermost machine, if it is in a method's body and awaits nothing but its events."""
    while isinstance(machine._state, CodeStateMachine):
        machine = machine._state
    if type(machine) is JavaFunctionBodyStates and machine._state == machine._state_global:
        return None if machine.handling_method_ref or machine.handling_dot_class else machine
    return None


def add_plain_lines(text: str, position: int, parsed: Parsed, split: Callable[[str], list[str]]) -> int:
    """Add the lines from `position` on that need no state machine, and give the position after them."""
    functions, nesting = parsed.reader.parallel_states
    context, body = parsed.reader.context, idle_body(functions)
    if not body or nesting._state != nesting._state_global or parsed.tokens[-1] == "." or context.pending_function:
        return position
    function, scopes, tokens = context.current_function, context.nesting_stack, parsed.tokens
    marks, size, lines = parsed.marks[function], len(tokens), len(parsed.line_starts)
    while (end := text.find("\n", position)) >= 0 and (line := _line(text[position:end].lstrip(), split)):
        if line.closed >= body.br_count:
            break
        if line.braces:
            in_block = body._java_block_brace > 1 and scopes[-1:] == [BARE_NESTING]
            if body._java_block_brace < 1 or (line.braces[0] == "}" and not in_block):
                break  # the method may end here, or this is an argument of `new`
            if line.braces == "{":
                body._java_block_brace += 1
                scopes.append(BARE_NESTING)
            elif line.braces == "}":
                body._java_block_brace -= 1
                scopes.pop()
        if line.tokens:
            parsed.line_starts.append(len(tokens))
            tokens += line.tokens
            marks += line.marks
            function.cyclomatic_complexity += line.conditions
            body.br_count += line.opened
        parsed.comments += line.comments
        position = end + 1
    function.token_count += len(tokens) - size
    function.nloc += len(parsed.line_starts) - lines
    parsed.info.nloc += len(parsed.line_starts) - lines
    return position


@lru_cache(maxsize=2**14)
def _line(text: str, split: Callable[[str], list[str]]) -> _Line | None:
    """What a line adds; None if that may depend on what surrounds it."""
    if "/*" in text:
        return None
    tokens = split(text)
    comments = [Comment(tokens.pop(), bool(tokens), False)] if tokens and tokens[-1].startswith("//") else []
    shape = "".join(map(_letter, tokens))
    if _NEEDS_LIZARD.search(shape):
        return None
    while (shorter := _CLOSED.sub("x", shape)) != shape:
        shape = shorter
    braces = "".join(filter("{}".__contains__, shape))
    if "n" in shape or braces not in ("", "{", "}", "}{", "{}"):
        return None
    depth = lowest = 0
    for bracket in filter("(){}".__contains__, shape):
        depth += 1 if bracket in "({" else -1
        lowest = min(lowest, depth)
    notable = list(filter(_NOTABLE.__contains__, tokens))
    marks = [(token, 0, False) for token in notable]  # nesting by braces reads no line numbers
    return _Line(tokens, comments, marks, sum(map(_CONDITIONS.__contains__, notable)), braces, -lowest, depth)


@lru_cache(maxsize=2**14)
def _letter(token: str) -> str:
    return _LETTERS.get(token) or ("a" if token[0].isalpha() else "x")

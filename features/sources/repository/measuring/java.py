"""Two short cuts through lizard's Java reader, which give the same results in a third of the time."""

import re
from collections.abc import Iterable
from typing import Any

from lizard_languages.clike import clike_token_pattern
from lizard_languages.code_reader import CodeStateMachine
from lizard_languages.java_body_states import JavaFunctionBodyStates

# lizard's own pattern, after the commonest tokens and any spaces. Its group for C++ raw strings is made plain.
_RAW_STRING = re.compile(r'\|\(\?:u8\|u\|U\|L\)\?R".*?\(\?P=\w+\)"')
_TOKEN = re.compile(
    r"[^\S\n]*([A-Za-z_]\w*|[(){};,\n]|" + _RAW_STRING.sub("", clike_token_pattern().pattern) + ")", re.M | re.S
)
_NEEDS_LIZARD = re.compile(r'R"[^\s()\\]{0,16}\(|"""|u0022')
_BODY_EVENTS = frozenset(("{", "}", "new", "::", "class", "enum", "interface", "record"))
_NESTING_EVENTS = frozenset(("{", "}", "class", "struct", "namespace", "union"))


def plain_tokens(text: str) -> list[str] | None:
    """The tokens, less spaces, from one call into the regular expression engine; None for a file with rare syntax."""
    if _NEEDS_LIZARD.search(text):
        return None
    tokens = _TOKEN.findall(text)
    if tokens and tokens[-1].isspace():
        tokens.pop()
    return None if "#" in tokens or "~" in tokens else tokens


def read(tokens: Iterable[str], reader: Any) -> None:
    """Run the reader's two state machines, sparing them the tokens that they would pass over.

    Inside a method, each token goes down a chain of nested machines, of which the last counts brackets and looks out
    for a few words. While that one is idle, the brackets are counted here.
    """
    functions, nesting = reader.parallel_states
    nesting_at_rest = nesting._state
    nesting_is_busy = False
    body = None
    previous = ""
    for token in tokens:
        if body is None:
            functions(token)
            if token in "{})":
                body = _idle_body(functions)
        elif token == "(":
            body.br_count += 1
        elif token == ")" and body.br_count > 1:
            body.br_count -= 1
        elif token in _BODY_EVENTS or token == ")":
            body.handling_dot_class = previous == "."
            functions(token)
            body = _idle_body(functions)
        if nesting_is_busy or (token in _NESTING_EVENTS and previous != "."):
            nesting._state(token)
            nesting_is_busy = nesting._state != nesting_at_rest
        previous = token


def _idle_body(machine: Any) -> Any:
    """The innermost machine, if it is in a method's body and awaits nothing but its events."""
    while isinstance(machine._state, CodeStateMachine):
        machine = machine._state
    if type(machine) is JavaFunctionBodyStates and machine._state == machine._state_global:
        return None if machine.handling_method_ref or machine.handling_dot_class else machine
    return None

"""How deeply a function's control statements lie inside one another."""

from collections.abc import Iterable, Sequence

#: A token that bears on a function's structure, its line number, and whether it starts that line.
Mark = tuple[str, int, bool]

_CONTROL = frozenset(("if", "else", "for", "while", "do", "switch", "try", "catch", "finally"))
_OTHER_CONTROL = frozenset(
    ("foreach", "elsif", "elseif", "elif", "unless", "until", "except", "when", "case", "repeat")
)
_ANY_CONTROL = _CONTROL | _OTHER_CONTROL
STRUCTURE = _ANY_CONTROL | {word.upper() for word in _ANY_CONTROL} | {"{", "}", ";", "return", "RETURN"}

_BRACELESS = {"python", "ruby", "lua", "GDScript", "fortran", "erlang", "plsql", "cobol", "st", "ocaml", "fsharp"}
_BRACELESS |= {"gherkin", "twig"}


def depth(marks: Sequence[Mark], language: str, conditions: set[str], lines: Sequence[str]) -> int:
    """The most control statements around any point: by braces where the language has them, else by indentation."""
    if language in _BRACELESS:
        starts = (line for token, line, first in marks if first and token.lower() in _ANY_CONTROL)
        return _by_indentation([line for line in starts if line <= len(lines)], lines)
    control = _CONTROL | (_OTHER_CONTROL & conditions) - {"case"}
    return _by_braces((token for token, _, _ in marks), control, header_has_semicolons=language == "go")


def _by_braces(tokens: Iterable[str], control: frozenset[str], header_has_semicolons: bool) -> int:
    levels = [0]
    deepest = 0
    pending = 0  # the semicolons that the latest control statement may pass before its block, plus one
    for token in tokens:
        if token == "{":
            levels.append(levels[-1] + (pending > 0))
            pending = 0
        elif token == "}":
            if len(levels) > 1:
                levels.pop()
            pending = 0
        elif token == ";":
            pending -= 1
        elif token in control:
            deepest = max(deepest, levels[-1] + 1)
            pending = 3 if token == "for" or header_has_semicolons else 1
    return deepest


def _by_indentation(starts: list[int], lines: Sequence[str]) -> int:
    if not starts:
        return 0
    controls = set(starts)
    open_blocks: list[int] = []
    deepest = 0
    for number in range(starts[0], starts[-1] + 1):
        line = lines[number - 1].expandtabs()
        if (code := line.lstrip()) and code[0] not in "#!)]":
            indent = len(line) - len(code)
            while open_blocks and open_blocks[-1] >= indent:
                open_blocks.pop()
            if number in controls:
                open_blocks.append(indent)
                deepest = max(deepest, len(open_blocks))
    return deepest

"""Counts over a file's code tokens: statements and operators by kind, calls, imports and Halstead's four counts."""

import re
from collections import Counter
from functools import cache
from itertools import compress, islice

from lizard_ext.halstead_classifier import get_classifier

from features.sources.repository.measuring.parsing import Parsed

# For each kind: its tokens in every language, then after each `|` some languages and their further tokens.
_KINDS = {
    "IfStatements": "if elif elsif elseif | perl,ruby unless",
    "ElseBranches": "else",
    "ForLoops": "for foreach",
    "WhileLoops": "while | perl,ruby,lua,st until | rust loop",
    "SwitchStatements": "switch | rust,scala match | kotlin when | ruby case | perl given",
    "CaseLabels": "case | ruby,perl when",
    "TryBlocks": "try",
    "CatchClauses": "catch | python except | ruby rescue",
    "FinallyClauses": "finally | ruby ensure | go,swift,zig defer",
    "ThrowStatements": "throw | python,ruby,plsql,ocaml,fsharp raise | perl die croak | go,rust panic",
    "ReturnStatements": "return",
    "BreakStatements": "break | perl last",
    "ContinueStatements": "continue | perl,ruby,r next",
    "GotoStatements": "goto",
    "Ternaries": "?",
    "LogicalAnds": "&& | python,perl,ruby,php,lua,plsql,st,zig,GDScript and",
    "LogicalOrs": "|| | python,perl,ruby,php,lua,plsql,st,zig,GDScript or",
    "Negations": "! | python,perl,ruby,lua,plsql,st,GDScript not",
    "EqualityTests": "== != === !== | perl eq ne",
    "Assignments": "= :=",
    "CompoundAssignments": "+= -= *= /= ^= &= |= <<= >>=",
    "Increments": "++ --",
    "AdditiveOperators": "+ -",
    "Subscripts": "[",
    "MemberAccesses": ". | cpp,objectivec,php,perl ->",
    "Semicolons": ";",
    "Allocations": "new | cpp,objectivec malloc calloc realloc | go make",
    "NullLiterals": "null NULL nullptr | python,rust,scala None | ruby,go,lua,swift,objectivec nil | perl undef",
    "BooleanLiterals": "true false True False TRUE FALSE",
    "TypeChecks": "instanceof typeof | python isinstance | cpp dynamic_cast | perl ref",
    "Classes": "class | perl package",
    "Interfaces": "| java,csharp,typescript,tsx,go,kotlin,php,groovy interface | rust,scala,php trait | swift protocol",
    "Enums": "enum",
    "PublicMembers": "public | rust,zig pub | javascript,typescript,tsx export",
    "PrivateMembers": "private protected",
    "StaticMembers": "static",
    "Constants": "const final",
    "ConcurrencyKeywords": "synchronized volatile async await | go go chan | csharp lock",
}
_IGNORES_CASE = frozenset(("fortran", "plsql", "cobol", "st"))
_IMPORT_WORDS = {
    "python": ("import", "from"),
    "perl": ("use", "require"),
    "ruby": ("require", "require_relative"),
    "php": ("use", "require", "require_once", "include", "include_once"),
    "rust": ("use",),
    "fortran": ("use", "USE"),
    "csharp": ("using",),
    "r": ("library", "require"),
    "ocaml": ("open",),
    "fsharp": ("open",),
}
_NOT_CALLS = {"elif", "elsif", "elseif", "foreach", "unless", "until", "assert", "with", "match", "when"}
_NOT_CALLS |= {"func", "fn", "fun", "sub", "def", "lambda", "my", "our", "local"}
_NUMBER = re.compile(r"\.?\d")
_ZERO_OR_ONE = re.compile(r"0*[01]?(?:\.0*)?[lLuUfFdD]*")


def count_tokens(parsed: Parsed) -> Counter[str]:
    """The counts, by predictor name."""
    tokens, language = parsed.tokens, parsed.language
    seen = Counter(tokens)
    before_name = {"$", "@", "%", "->"} if language == "perl" else {"."}
    members = Counter(compress(islice(tokens, 1, None), map(before_name.__contains__, tokens)))
    called = Counter(compress(tokens, map("(".__eq__, islice(tokens, 1, None))))
    classifier, kinds = get_classifier(parsed.reader), _kinds_in(language)
    folds_case = language in _IGNORES_CASE

    counts = Counter(Tokens=len(tokens), Imports=_imports(parsed))
    operands = {}
    for token, number in seen.items():
        if kind := kinds.get(token.lower() if folds_case else token):
            counts[kind] += number - (members[token] if token.isalpha() else 0)  # `Foo.class` declares nothing
        if classifier.classify(token) == classifier.OPERAND:
            operands[token] = number
    if "?" not in parsed.reader.conditions:
        del counts["Ternaries"]
    numbers = {token: number for token, number in operands.items() if _NUMBER.match(token)}
    names = {token for token in operands if token.isidentifier()}

    called.subtract(function.unqualified_name.rpartition(".")[2] for function in parsed.info.function_list)
    callees = {name: number for name, number in called.items() if number > 0 and name in names}
    counts.update(
        Calls=sum(number for name, number in callees.items() if name not in _NOT_CALLS),
        Callees=len(callees.keys() - _NOT_CALLS),
        Assertions=seen["assert"] + sum(number for name, number in callees.items() if _asserts(name)),
        Classes=_structs(tokens) if "struct" in seen else 0,
        StringLiterals=sum(number for token, number in operands.items() if token[0] in "\"'"),
        NumberLiterals=sum(numbers.values()),
        MagicNumbers=sum(number for token, number in numbers.items() if not _ZERO_OR_ONE.fullmatch(token)),
        Operands=sum(operands.values()),
        Operators=len(tokens) - sum(operands.values()),
        UniqueOperands=len(operands),
        UniqueOperators=len(seen) - len(operands),
    )
    return counts


def _asserts(name: str) -> bool:
    return name != "assert" and (name.lower().startswith(("assert", "expect_")) or name == "expect")


def _structs(tokens: list[str]) -> int:
    """Definitions only: C also writes `struct` at each use."""
    return sum("{" in tokens[index + 1 : index + 3] for index, token in enumerate(tokens) if token == "struct")


def _imports(parsed: Parsed) -> int:
    tokens = parsed.tokens
    words = _IMPORT_WORDS.get(parsed.language, ("import", "#include"))
    found = sum(tokens[start] in words for start in parsed.line_starts)
    return found + (tokens.count("require") if parsed.language in ("javascript", "lua") else 0)


@cache
def _kinds_in(language: str) -> dict[str, str]:
    everywhere: dict[str, str] = {}
    own: dict[str, str] = {}
    for kind, spelling in _KINDS.items():
        common, *special = f" {spelling}".split(" | ")
        everywhere |= dict.fromkeys(common.split(), kind)
        for languages, *words in map(str.split, special):
            if language in languages.split(","):
                own |= dict.fromkeys(words, kind)
    return everywhere | own

"""Every product predictor against a value worked out on paper."""

from math import log, log2, sqrt

import pytest

from features.families import product
from tests.support.repositories import Builder, window

JAVA = """\
/* Licence
   text */
import java.util.List;
import java.io.File;

/** Counts things. */
public class A {
    private static final int LIMIT = 42; // the answer
    protected volatile boolean on = true;
    enum Kind { X }
    interface Sink { }

    // TODO tidy up
    // old();
    public synchronized int run(int[] a, Object o) {
        int n = 0;
        for (int i = 0; i < a.length; i++) {
            if (a[i] == 1 && !on) {
                continue;
            } else if (a[i] != 2 || o == null) {
                break;
            }
            n += a[i] - 7;
        }
        while (n > LIMIT) n--;
        switch (n) { case 3: return n + 1; case 4: log("four"); }
        try { log("try"); } catch (Error e) { throw new Error(); } finally { o.notify(); }
        assert o instanceof List;
        return on ? n : 0;
    }
}
"""
C = """\
#include <stdio.h>
#define A 1
#ifdef A
#endif
int f(void) { goto end; end: return 0; }
"""
SCRIPT = '#!/usr/bin/env python3\ndef g():\n    """Two\n    lines."""\n    return "' + "x" * 120 + '"\n'

COUNTS = {
    # Java: 31 lines, less 2 blank and 5 of comments. C: the #include and f. Python: def and return.
    "LOC": 24 + 2 + 2,
    "Lines": 31 + 5 + 5,
    "BlankLines": 2,
    "LongLines": 1,
    "Characters": len(JAVA) + len(C) + len(SCRIPT),
    "Scripts": 1,
    "CommentInline": 1,
    "CommentBlock": 2 + 1 + 2,
    "CommentLine": 2,
    "HeaderCommentLines": 2,
    "DocComments": 2,
    "DocCommentLines": 1 + 2,
    "CommentWords": 2 + 2 + 2 + 3 + 1 + 2,
    "TodoComments": 1,
    "CommentedOutCode": 1,
    "CommentDensity": 8 / (8 + 28),
    "IfStatements": 2,
    "ElseBranches": 1,
    "ForLoops": 1,
    "WhileLoops": 1,
    "SwitchStatements": 1,
    "CaseLabels": 2,
    "TryBlocks": 1,
    "CatchClauses": 1,
    "FinallyClauses": 1,
    "ThrowStatements": 1,
    "ReturnStatements": 2 + 1 + 1,
    "BreakStatements": 1,
    "ContinueStatements": 1,
    "GotoStatements": 1,
    "Semicolons": 18 + 2,
    "Assertions": 1,
    "Ternaries": 1,
    "LogicalAnds": 1,
    "LogicalOrs": 1,
    "Negations": 1,
    "EqualityTests": 3,
    "Assignments": 4,
    "CompoundAssignments": 1,
    "Increments": 2,
    "AdditiveOperators": 2,
    "Subscripts": 4,
    "MemberAccesses": 2 + 2 + 1 + 1,
    "TypeChecks": 1,
    "Allocations": 1,
    "Calls": 4,  # log twice, Error, notify
    "Callees": 3,
    "Imports": 2 + 1,
    "Macros": 1,
    "ConditionalDirectives": 1,
    "StringLiterals": 2 + 2,  # to lizard, a docstring is a string as well
    "NumberLiterals": 10 + 1,
    "MagicNumbers": 5,  # 42, 2, 7, 3, 4
    "NullLiterals": 1,
    "BooleanLiterals": 1,
    "Classes": 1,
    "Interfaces": 1,
    "Enums": 1,
    "PublicMembers": 2,
    "PrivateMembers": 2,
    "StaticMembers": 1,
    "Constants": 1,
    "ConcurrencyKeywords": 2,
    "Languages": 3,
    "MainLanguageShare": 24 / 28,
    "MaxFileImports": 2,
    "UncommentedFiles": 1,
}

SMALL = "int one() { return 1; }\n"  # 1 line, 8 tokens from its name on, complexity 1
BIG = (
    "int two(int a, int b, int c, int d, int e, int f) {\n"  # 21 tokens from its name on
    + "if (a) {\n" * 4  # 5 tokens each
    + "if (b) return 1;\n" * 51  # 7 tokens each
    + "}\n" * 5
)  # 61 lines, 21 + 20 + 357 + 5 = 403 tokens, complexity 1 + 55, 5 levels, 51 returns
PAIRS = {"LOC": (1, 61), "Tokens": (8, 403), "Parameters": (0, 6), "Complexity": (1, 56), "Nesting": (0, 5)}
SPREAD = {
    "Functions": 2,
    "FunctionLOC": 62,
    "Parameters": 6,
    "Complexity": 57,
    "Nesting": 5,
    "StraightFunctions": 1,
    "ComplexCodeShare": 61 / 62,
    "ComplexityGini": 2 * 55 / (2 * 2**2 * 28.5),  # the sum of all differences, over 2 n^2 times the mean
    "MaxFileFunctions": 2,
    "MaxFileComplexity": 57,
    **dict.fromkeys(["LongFunctions", "WordyFunctions", "WideFunctions", "ComplexFunctions", "DeepFunctions"], 1),
    "MultiExitFunctions": 1,
}
for name, (low, high) in (PAIRS | {"Returns": (1, 51)}).items():
    SPREAD[f"MeanFunction{name}"] = (low + high) / 2
    SPREAD[f"P90Function{name}"] = low + 0.9 * (high - low)
    SPREAD[f"MaxFunction{name}"] = high
    SPREAD[f"SdFunction{name}"] = sqrt(2 * ((high - low) / 2) ** 2 / 2)

# SMALL: int ( ) { return ; } are 7 operators, used once each; one and 1 are the operands.
# 600 lines of `x = x;`: 2 operators, used 1,200 times; 1 operand, used 1,200 times.
V1, D1, V2, D2 = 9 * log2(9), 7 / 2, 2400 * log2(3), 1200
MI1, MI2 = 171 - 5.2 * log(V1) - 0.23, 171 - 5.2 * log(V2) - 16.2 * log(600)
HALSTEAD = {
    "Tokens": 9 + 2400,
    "Operators": 7 + 1200,
    "Operands": 2 + 1200,
    "UniqueOperators": 7 + 2,
    "UniqueOperands": 2 + 1,
    "HalsteadVolume": V1 + V2,
    "HalsteadEstimatedLength": 7 * log2(7) + 2 + 2,
    "HalsteadDifficulty": (D1 + D2) / 2,
    "HalsteadEffort": V1 * D1 + V2 * D2,
    "HalsteadContent": V1 / D1 + V2 / D2,
    "HalsteadBugs": ((V1 * D1) ** (2 / 3) + (V2 * D2) ** (2 / 3)) / 3000,
    "Maintainability": (MI1 + MI2) / 2,
    "MinMaintainability": MI2,
    "HardToMaintainFiles": 1,
    "MedianFileLOC": 300.5,
    "MaxFileLOC": 600,
    "LargeFiles": 1,
}

LAYOUT = {
    "a.c": SMALL,
    "src/core/copy.c": SMALL,
    "src/core/b.c": "int b;\n",
    "tests/test_a.py": "def test_a():\n    if a:\n        assert a\n    assertEqual(a, 1)\n",
    "vendor/lib.c": "int a;\nint b;\n",
    "src/parser.c": "/* Generated by yacc. */\nint a;\nint b;\n",
    "web/app.min.js": "a()\n",
    "README": "One\n\nThree\n",
    "logo.png": b"\x89PNG",
    "data.raw": b"a\0b",
}
ROLES = {
    "Files": 3,
    "Folders": 2,
    "MeanFolderDepth": 4 / 3,
    "DuplicateFiles": 1,
    "TestFiles": 1,
    "TestLOC": 4,
    "TestFunctions": 1,
    "TestComplexity": 2,
    "TestAssertions": 2,
    "TestShare": 4 / 7,
    "VendoredFiles": 1,
    "VendoredLines": 2,
    "GeneratedFiles": 2,
    "GeneratedLines": 4,
    "TextFiles": 1,
    "TextLines": 3,
    "BinaryFiles": 2,
}
CASES = {
    "counts": ({"A.java": JAVA, "b.c": C, "tool": SCRIPT}, COUNTS),
    "spread": ({"a.c": SMALL + BIG}, SPREAD),
    "halstead": ({"a.c": SMALL, "b.c": "x = x;\n" * 600}, HALSTEAD),
    "roles": (LAYOUT, ROLES),
}


def measured(folder, files, **settings):
    builder = Builder(folder)
    builder.commit(files)
    return product.measure(builder.open(**settings), [window()])


@pytest.mark.parametrize("case", CASES)
def test_values_match_those_worked_out_on_paper(tmp_path, case):
    files, expected = CASES[case]
    result = measured(tmp_path, files)
    assert {name: result.values[0][name] for name in expected} == pytest.approx(expected)
    assert set(result.values[0]) == {predictor.name for predictor in result.predictors}
    assert result.notes == []


def test_every_predictor_has_a_worked_value():
    names = [predictor.name for predictor in product.PREDICTORS]
    assert sorted(names) == sorted(name for _, expected in CASES.values() for name in expected)
    assert len(names) >= 106


def test_users_overrule_the_default_roles_and_generated_headers(tmp_path):
    paths = {"production": ["vendor/", "parser.c"], "test": ["src/core/b.c"]}
    values = measured(tmp_path, LAYOUT, paths=paths).values[0]
    assert (values["Files"], values["LOC"], values["TestLOC"], values["VendoredFiles"]) == (4, 1 + 1 + 2 + 2, 5, 0)


def test_include_and_exclude_pick_a_part_of_a_monorepo(tmp_path):
    values = measured(tmp_path, LAYOUT, include=["src"], exclude=["copy.c"]).values[0]
    assert (values["Files"], values["GeneratedFiles"], values["TextFiles"]) == (1, 1, 0)


def test_patterns_that_leave_nothing_give_missing_values(tmp_path):
    result = measured(tmp_path, LAYOUT, include=["nowhere"])
    assert result.values == [{}]
    assert "`include`" in result.notes[0]


def test_a_language_that_lizard_cannot_read_gives_lines_and_no_false_zeros(tmp_path):
    result = measured(tmp_path, {"Main.hs": "main = do\n  print 1\n"})
    assert result.values[0]["TextLines"] == 2
    assert "LOC" not in result.values[0]
    assert "No production code" in result.notes[0]


def test_a_release_without_a_revision_has_missing_values_and_a_note(tmp_path):
    builder = Builder(tmp_path)
    builder.commit({"a.c": SMALL})
    result = product.measure(builder.open(), [window(None, release="0.9"), window(previous="no-such-tag")])
    assert (result.values[0], result.values[1]["LOC"]) == ({}, 1)
    assert "0.9" in result.notes[0]


def test_empty_source_files_are_files_without_code(tmp_path):
    values = measured(tmp_path, {"a/__init__.py": "", "b/__init__.py": ""}).values[0]
    assert (values["Files"], values["LOC"], values["DuplicateFiles"], values["Functions"]) == (2, 0, 0, 0)
    assert "MeanFunctionLOC" not in values

"""One file's measures, and their agreement with lizard's own pipeline."""

import lizard
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lizard_languages import languages

from features.sources.repository.languages import reader_for, script_suffix
from features.sources.repository.measuring import c_family
from features.sources.repository.measuring.blob import measure_content
from features.sources.repository.measuring.jobs import BINARY, CODE, FUNCTION_COLUMNS, MACHINE_MADE, TEXT, Job
from features.sources.repository.measuring.parsing import parse

SAMPLES = {
    "c": "#include <a.h>\n#if X\nint f(int a) { /* c\n d */ return a && ~a ? 1 : 2; }\n#endif\n",
    "cpp": 'template <class T> struct A { ~A() {} int f(T&& t) { for (;;) if (t) return R"(a\n)"[0]; } };\n',
    "cs": "class A { int F(int a) { foreach (var b in a) { if (b) return a ?? 1; } } }\n",
    "js": "function f(a) {\n  return a.catch(() => /x{/.test(a) || `t\n${a ? 1 : 2}`);\n}\n",
    "ts": "export function f(a: number): string {\n  if (a) { return 'a'; }\n  return 'b';\n}\n",
    "tsx": "const F = (a) => { return a ? <b>x</b> : null; };\n",
    "vue": "<template><p/></template>\n<script>\nfunction f(a) { if (a) { return 1; } }\n</script>\n",
    "svelte": "<script>\n// c\nfunction f(a) { if (a) { return 1; } }\n</script>\n{#if a}<p/>{/if}\n",
    "py": 'def f(a, b):\n    """Doc\n    more."""\n    match a:\n        case 1:\n            return a or b  # c\n',
    "m": "- (int)f:(int)a { if (a) { return 1; } return 0; }\n",
    "ttcn": "function f(integer a) { if (a) { log(a); } }\n",
    "rb": "=begin\nx\n=end\ndef f(a)\n  return 1 if a\n  a.each do |b|\n    b\n  end\nend\n",
    "php": "<p><?php function f($a) { if ($a) { return 1; } } ?></p>\n",
    "swift": "func f(a: Int) -> Int { guard a > 0 else { return 0 }\n return a }\n",
    "scala": "def f(a: Int): Int = { if (a > 0) 1 else 2 }\n",
    "groovy": "def f(a) {\n  if (a) { return 1 }\n}\n",
    "gd": "func f(a):\n\tif a:\n\t\treturn 1\n",
    "go": "package a\nfunc f(a int) int {\n if b := a; b > 0 { return 1 }\n return 0\n}\n",
    "lua": "-- c\nfunction f(a)\n  if a then return 1 end\nend\n",
    "rs": "fn f(a: i32) -> i32 { match a { 1 => 2, _ => 3 } }\n",
    "f90": "subroutine f(a)\n  ! c\n  IF (a) THEN\n    a = 1\n  END IF\nend subroutine\n",
    "kt": "fun f(a: Int): Int {\n when (a) { 1 -> return 2 }\n return 0\n}\n",
    "sol": "contract A { function f(uint a) public { if (a > 0) { a = 1; } } }\n",
    "erl": "% c\nf(A) ->\n  case A of 1 -> 2; _ -> 3 end.\n",
    "zig": "fn f(a: i32) i32 { if (a > 0) { return 1; } return 0; }\n",
    "pl": "=pod\n\nx\n\n=cut\nsub f { my $a = shift; unless ($a) { return 1; } } # c\n",
    "st": "FUNCTION f : INT\n  IF a THEN\n    f := 1;\n  END_IF\nEND_FUNCTION\n",
    "r": "f <- function(a) {\n  if (a) 1 else 2\n}\n",
    "sql": "CREATE PROCEDURE f(a NUMBER) IS\nBEGIN\n  IF a > 0 THEN\n    NULL;\n  END IF;\nEND f;\n",
    "cbl": "       PROCEDURE DIVISION.\n       F.\n           IF A > 0\n               DISPLAY A\n           END-IF.\n",
    "dart": "int f(int a) { if (a > 0) { return 1; } return 0; }\n",
    "ml": "(* c *)\nlet f a =\n  if a then 1 else 2\n",
    "fs": "let f a =\n    if a then 1 else 2\n",
    "feature": "Feature: A\n  # c\n  Scenario: B\n    Given c\n",
    "twig": "{% macro f(a) %}\n{% if a %}x{% endif %}\n{% endmacro %}\n",
    "java": 'record P(int x) { P { } int f() { return ~x + """\n  a""".length(); } }\n',
}
STATEMENTS = st.sampled_from(
    [
        "f(a, (b));",
        "x = A.class.getName();",
        "g(A::new, B::m);",
        "Map<String,\n\n ? extends T> m = new HashMap<>();",
        "int[] a = new int[] {1, 2}; // end\n",
        "record.save(x.record);",
        "record R(int a) { int b() { return a; } }",
        "/* a\n b */ c = a > 1.5e3 && b || '{' == c ? \"}\" : d;",
        "\n",
    ]
)
BLOCKS = ["if (a.b()) { %s }", "run(() -> { %s });", "new T(a) { int n; @A void m(int b) { %s } };", "%s %s"]
BLOCKS += ["class L { L() { %s } static { %s } }", "f(new T<U>() { void m() { %s } }, 1);", "try { %s } catch (E e) {}"]
BODIES = st.recursive(
    STATEMENTS, lambda inner: st.builds(lambda block, body: block.replace("%s", body), st.sampled_from(BLOCKS), inner)
)


def summary(info):
    functions = [
        (f.name, f.nloc, f.token_count, f.parameter_count, f.cyclomatic_complexity) for f in info.function_list
    ]
    return info.nloc, functions


def assert_matches_lizard(text, suffix):
    theirs = lizard.analyze_file.analyze_source_code(f"a.{suffix}", text)
    ours = parse(text, suffix)
    assert summary(ours.info) == summary(theirs)
    assert len(ours.tokens) == theirs.token_count
    return theirs


def record_of(text, suffix="c"):
    return measure_content(text if isinstance(text, bytes) else text.encode(), Job("", suffix, True, True))


@pytest.mark.parametrize("suffix", SAMPLES)
def test_every_language_matches_lizard(suffix):
    theirs = assert_matches_lizard(SAMPLES[suffix], suffix)
    record = record_of(SAMPLES[suffix], suffix)
    assert record.counts["LOC"] == theirs.nloc
    assert len(record.functions) == len(theirs.function_list) > 0


def test_the_samples_cover_every_reader():
    assert {reader_for(suffix) for suffix in SAMPLES} == set(languages())


@given(BODIES, BODIES)
def test_the_java_short_cuts_match_lizard(first, second):
    text = (
        f"import a.B;\nenum A {{ X(1) {{ void f() {{ {first} }} }};\n @B(c) int g(int a) throws E {{ {second} }} }}  "
    )
    assert c_family.suits(reader_for("java")(None), text)
    assert_matches_lizard(text, "java")
    assert_matches_lizard(text.replace("; ", ";\n").replace("{ ", "{\n").replace("} ", "}\n"), "java")


def test_comments_that_steer_lizard_are_not_obeyed():
    text = "int a() {\n// #lizard forgives\nreturn 1; }\n// This ends lizard: GENERATED CODE\nint b() { return 2; }\n"
    assert lizard.analyze_file.analyze_source_code("a.c", text).function_list == []
    assert len(record_of(text).functions) == 2


@pytest.mark.parametrize(
    ("line", "suffix"),
    [
        ("#!/usr/bin/perl -wT", "pl"),
        ("#! /usr/bin/env python3.11", "py"),
        ("#!/usr/bin/env -S A=1 node --flag", "js"),
        ("#!/bin/sh", ""),
        ("# perl", ""),
    ],
)
def test_the_first_line_names_a_scripts_language(line, suffix):
    assert script_suffix(f"{line}\n".encode()) == suffix


@pytest.mark.parametrize(
    ("content", "suffix", "kind"),
    [
        ("#!/usr/bin/perl\nsub f { 1 }\n", "", CODE),
        ("#!/bin/sh\nls\n", "", TEXT),
        (b"\x7fELF\0", "c", BINARY),
        ("// Code generated by protoc. DO NOT EDIT.\npackage a\n", "go", MACHINE_MADE),
        ("/**\n * Autogenerated by Thrift\n */\nclass A {}\n", "java", MACHINE_MADE),
        ("/** Reads the ids generated by the server. */\nclass A {}\n", "java", CODE),
        ('class A { String s = "DO NOT EDIT"; }\n', "java", CODE),
        ("a();" * 600, "js", MACHINE_MADE),
    ],
)
def test_content_decides_the_kind(content, suffix, kind):
    assert record_of(content, suffix).kind == kind


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends_do_not_change_the_counts(encoding, line_end):
    record = record_of("// é\nint f() {\n\n  return 1;\n}".replace("\n", line_end).encode(encoding))
    assert [record.counts[name] for name in ("Lines", "LOC", "BlankLines", "CommentLine")] == [5, 3, 1, 1]


@pytest.mark.parametrize(
    ("suffix", "text", "levels"),
    [
        ("c", "void f() { if (a) { x(); } else if (b) { y(); } else { z(); } }", 1),
        ("c", "void f() { for (i = 0; i < 1; i++) { { while (a) x(); } } }", 2),
        ("c", "void f() { if (a) x(); { if (b) y(); } }", 1),
        ("go", "func f() {\n if a := 1; a > 0 {\n for {\n }\n }\n}\n", 2),
        ("py", "def f():\n  for a in b:\n    if a:\n      x = [c for c in a if c]\n  g()\n  if b:\n    pass\n", 2),
        ("rb", "def f\n  unless a\n    while b\n      x if c\n    end\n  end\nend\n", 2),
    ],
)
def test_nesting_counts_control_statements_inside_one_another(suffix, text, levels):
    assert record_of(text, suffix).functions[0][FUNCTION_COLUMNS.index("Nesting")] == levels


def test_keywords_count_only_where_they_are_keywords():
    assert record_of("struct a { int b; };\nstruct a *c;\n").counts["Classes"] == 1
    perl = record_of("package A;\nsub f { my $class = $next; next; }\n", "pl").counts
    assert (perl["Classes"], perl["ContinueStatements"]) == (1, 1)
    assert "ContinueStatements" not in record_of("def f(a):\n    return next(a)\n", "py").counts

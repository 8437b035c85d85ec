"""The short cuts for Java and C give what lizard gives, whatever was read before."""

from random import Random

import pytest
from lizard_core.extensions import get_extensions
from lizard_core.file_analyzer import FileAnalyzer

from features.sources.repository.measuring import c_family, pieces
from features.sources.repository.measuring.blob import measure_content
from features.sources.repository.measuring.jobs import Job

JAVA = """\
package a.b;
import java.util.List;
import java.util.Map;

/** A class. */
public class A<T> extends B {
    private static final int N = 3;
    Runnable field = new Runnable() { public void run() { if (x) y(); } };

    @Override
    public int plain(int a, List<? extends T> b) throws E {
        // TODO: more
        List<String> names = new ArrayList<>(f(new C(1), 2)); // inline
        if (a > 0 && b != null) {
            for (T t : b) { g(t, Foo.class); }
        } else if (a < 0) {
            throw new E("{" + '}' + ~a);
        }
        h(x -> {
            return x ? 1 : 2;
        }, Foo::new);
        return new D(a,
            b).size();
    }

    void nested() {
        call(new Task() {
            int inner(int q) {
                while (q > 1) q--;
                return q;
            }
        });
        class Local { void m() { } }
    }
    enum Colour { RED, GREEN(2) { void f() { } }; }
    interface I { void m(); }
    static {
        int[] a = new int[] {1, 2};
    }
}
"""
C = """\
#include <stdio.h>
#define TWICE(x) do { x; x; } \\
    while (0);
struct point { int x; };
static int counter;

/* Adds. */
int add(int a, int b) {
#if defined(A)
    struct point p = {~a};
#endif
    if (a && b) { return a + b; }
    return a ? 'x' : p.x;
}
namespace n {
template <class T> T id(T&& t) {
    auto f = [&](int&& k) { return k && t; };
    return t;
}
A::~A() {
    puts("}");
}
}
"""
DAMAGE = ['"', "'", "/*", "*/", "{", "}", "(", ")", ";", ".", "<", "?>", "~", "#", "new X(", "class ", "//", "\\", "\n"]


def versions(text, count):
    """The text, and copies with lines dropped, moved or damaged."""
    random = Random(0)
    yield text
    for _ in range(count):
        lines = text.splitlines(keepends=True)
        for _ in range(random.randint(1, 3)):
            line = lines.pop(at := random.randrange(len(lines)))
            cut = random.randint(0, len(line))
            changed = random.choice(["", line, line[:cut] + random.choice(DAMAGE) + line[cut:]])
            lines.insert(random.randrange(len(lines)) if changed == line else at, changed)
        yield "".join(lines)


def measure(text, suffix):
    return measure_content(text.encode(), Job("", suffix, True, False))


@pytest.mark.parametrize(("text", "suffix"), [(JAVA, "java"), (C, "c"), (C, "cc")], ids=["java", "c", "c++"])
def test_every_version_measures_as_it_does_without_the_short_cuts(text, suffix, monkeypatch):
    texts = list(versions(text, 100))
    quick = [measure(version, suffix) for version in texts]
    monkeypatch.setattr(c_family, "suits", lambda reader, text: False)
    for version, record in zip(texts, quick, strict=True):
        assert record == measure(version, suffix), version


@pytest.mark.parametrize(("text", "suffix"), [(JAVA, "java"), (C, "cc")], ids=["java", "c++"])
def test_a_file_read_from_its_pieces_agrees_with_lizard(text, suffix, monkeypatch):
    measure(text, suffix)
    passed_over, add = [], pieces.Pieces._add
    monkeypatch.setattr(pieces.Pieces, "_add", lambda self, piece: (passed_over.append(piece.text), add(self, piece)))
    ours = measure(text, suffix)
    theirs = FileAnalyzer(get_extensions([])).analyze_source_code(f"a.{suffix}", text)
    assert ("int plain(" if suffix == "java" else "A::~A()") in "".join(passed_over)
    assert ours.counts["LOC"] == theirs.nloc
    assert [row[:4] for row in ours.functions] == [
        [f.nloc, f.token_count, f.parameter_count, f.cyclomatic_complexity] for f in theirs.function_list
    ]

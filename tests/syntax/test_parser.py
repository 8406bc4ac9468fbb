import gc

import pytest

from tests.syntax.shapes import AWKWARD, mutants, parsed, shape
from thermdsl import limits
from thermdsl.diagnostics import ModelError, Source
from thermdsl.diagnostics.codes import CODES
from thermdsl.syntax import tree
from thermdsl.syntax.parser import parse_expression


def expression(text):
    return parse_expression(Source("value", text))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("-2^2", "-(2^2)"),
        ("a^b^c", "a^(b^c)"),
        ("a^-b * c", "(a^(-b)) * c"),
        ("a - b - c", "(a - b) - c"),
        ("a / b * c + d", "((a / b) * c) + d"),
        ("0..a + b", "0..(a + b)"),
        ("not a < b and c or d", "((not (a < b)) and c) or d"),
        ("a == b +- c + d", "a == b ± (c + d)"),
        ("a ≤ b × c − d ÷ e ** 2", "a <= b * c - d / e^2"),
        ("0.6 m * h", "(0.6 m) * (h)"),
        ("2 m ^ 2", "(2 m)^2"),
        ("5 m-2 m", "(5 m) - (2 m)"),
        ("10 W/m2-3 W/m2", "(10 W/m²) - (3 W/m²)"),
        ("10 W/2", "(10 W) / 2"),
        ("10 W/(a + b)", "(10 W) / (a + b)"),
        ("9 W / m²K", "(9 W) / (m²K)"),
        ("1/2 m", "1 / (2 m)"),
        ("8 ft - 6 in", "(8 ft) - (6 in)"),
        ("wall.R-13", "(wall.R) - 13"),
        ("R-1 K/W", "(R) - (1 K/W)"),
        ("-10..20 °C", "(-10 °C)..(20 °C)"),
        ("[1,2,3]", "[1, 2, 3]"),
        ("[100,200,300] mm", "[100, 200, 300] mm"),
        ("T(0,0)", "T(0, 0)"),
        ("T(0,47.5 mm)", "T(0, 47.5 mm)"),
        ("n[1,2]", "n[1, 2]"),
        ("f(a,\n  b,\n)", "f(a, b)"),
        ("e\u0301", "é"),
        ("“a”", '"a"'),
        ("1\u00a0W/m\u202fK", "1 W/(m·K)"),
    ],
)
def test_reads_as(written, meant):
    assert shape(expression(written)) == shape(expression(meant))


@pytest.mark.parametrize(
    ("text", "si"),
    [
        ("-20 °C", 253.15),
        ("− 40 °F", 233.15),
        ("3 1/2 in", 0.0889),
        ('3-1/2"', 0.0889),
        ("3½ in", 0.0889),
        ("3 ½”", 0.0889),
        ("1/2 in", 0.0127),
        ("11/16 inch", 0.0174625),
        ("6''", 0.1524),
        ("8'", 2.4384),
        ("8 ft 6 in", 2.5908),
        ("8 ft-6 in", 2.5908),
        ("8'-6\"", 2.5908),
        ("8′6″", 2.5908),
        ("-8' 6 1/2\"", -2.6035),
        ("8'-1/2\"", 2.4511),
        ("R-13", 2.28943239),
        ("RSI 2.3", 2.3),
        ("1.5×10⁻³ W", 0.0015),
        ("1.5 x 10^3 W", 1500),
        ("2.10×10² W", 210),
        ("10³ W", 1000),
        ("1e−3 m", 0.001),
        (".5 m", 0.5),
        ("5. m", 5),
    ],
)
def test_literals(text, si):
    number = expression(text)
    assert number.value * number.unit.scale + number.unit.offset == pytest.approx(si, rel=1e-8)


def test_strings_end_at_their_own_quote():
    [statement] = parsed(r'print "a", " b # c", "3\" stud", "files\new", 6", "d"').statements
    assert [item.value.value for item in statement.items] == ["a", " b # c", '3" stud', "files\\new", 6, "d"]


def test_spans_count_brackets():
    [statement] = parsed("print (a + b) * 2 m as mm  # so").statements
    [item] = statement.items
    assert (item.value_span.text, item.span.text) == ("(a + b) * 2 m", "(a + b) * 2 m as mm")
    assert (item.value.left.span.text, item.value.right.unit_span.text) == ("a + b", "m")


def test_a_declarations_parts_are_each_optional():
    links = parsed("a -> a.b[1] -> k n -> k(1) -> k { } -> std.k n[1, 2](x = 1) { y }").statements[0].links
    assert [type(link) for link in links] == [tree.Use] * 2 + [tree.Declaration] * 4
    assert [link.name and link.name.text for link in links[2:]] == ["n", None, None, "n"]
    assert [link.block and len(link.block) for link in links[2:]] == [None, None, (), 1]
    assert links[-1].head.text == "std.k n[1, 2](x = 1)"


def test_every_form_parses():
    assert parsed(AWKWARD.read_text(encoding="utf-8")).diagnostics == ()


def test_statements_around_a_mistake_survive():
    module = parsed("a = 1\nseries wall(area 2) { node inner }\nseries roof {\n  b = )\n  film(1)\n}\nprint a")
    first, wall, roof, last = module.statements
    assert [diagnostic.line for diagnostic in module.diagnostics] == [2, 4]
    assert (type(first), wall.names, type(last)) == (tree.Assignment, ("wall", "inner"), tree.Print)
    assert (roof.block[0].names, type(roof.block[1])) == (("b",), tree.Declaration)


@pytest.mark.parametrize("text", ["", "80 mm mm m(", "1 +", "0,5 m", "a = 2", "1; 2", "(1", "1 }", "{", "2 foo"])
def test_a_bad_expression_raises(text):
    with pytest.raises(ModelError):
        expression(text)


@pytest.mark.parametrize(
    "text",
    [
        "a = " + "(" * 5000 + "1" + ")" * 5000,
        "a = " + "[" * 5000,
        "a = " + "-" * 5000 + "b",
        "a = " + "not " * 5000 + "b",
        "a = " + "2^" * 5000 + "2",
        "a = b" + ".c" * 5000,
        "a = f" + "()" * 5000,
        "series {" * 5000 + "}" * 5000,
    ],
    ids=lambda text: text[:12],
)
def test_deep_nesting_is_refused(text):
    module = parsed(text)
    assert ([diagnostic.code for diagnostic in module.diagnostics], module.statements) == (["limit"], ())


@pytest.mark.parametrize("text", ["a;" * 60, "a = " + "1 + " * 60 + "1", ";" * 101])
def test_too_many_tokens_are_refused(monkeypatch, text):
    monkeypatch.setattr(limits, "TOKENS", 100)
    assert [diagnostic.code for diagnostic in parsed(text).diagnostics] == ["limit"]


def test_a_long_sum_and_nesting_within_the_limit_are_read():
    depth = limits.NESTING - 1
    assert parsed("a = " + "1 + " * 5000 + "1\nb = " + "f(" * depth + "1" + ")" * depth).diagnostics == ()


@pytest.mark.parametrize("line", ["a = = 1\n", "a = 1 foo\n", "}\n", "a = 0,5\n"])
def test_diagnostics_are_capped(line):
    assert len(parsed(line * 3000).diagnostics) == limits.DIAGNOSTICS


def test_mutants_get_sound_diagnostics():
    for text in mutants(1500, seed=1):
        module = parsed(text)
        nodes = [node for statement in module.statements for node in tree.walk(statement)]
        is_damaged = any(isinstance(node, tree.Broken | tree.Invalid) for node in nodes)
        assert not is_damaged or any(one.severity == "error" for one in module.diagnostics), text
        for diagnostic in module.diagnostics:
            assert diagnostic.code in CODES and diagnostic.hint, text
            assert 0 <= diagnostic.span.start <= diagnostic.span.end <= len(text), text
    assert gc.isenabled()

"""What the user sees for each program in mistakes.txt."""

from pathlib import Path

import pytest

from tests.syntax.shapes import parsed
from thermdsl.output.diagnostics import render_diagnostic
from thermdsl.output.style import Style

PROGRAMS = Path(__file__).with_name("mistakes.txt").read_text(encoding="utf-8").split("---\n")


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.split("\n")[0][:40])
def test_message(program, snapshot):
    diagnostics = parsed(program).diagnostics
    assert diagnostics
    assert "\n".join([program, *(render_diagnostic(one, Style()) for one in diagnostics)]) == snapshot


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("layer(0,035 W/mK)", "layer(0.035 W/mK)"),
        ("a = 1 200 kg/m³", "a = 1200 kg/m³"),
        ("a = 2 m*width", "a = 2 m * width"),
        ("a = 5 W/K*(a.T - b.T)", "a = 5 W/K * (a.T - b.T)"),
        ("a = 9 W / (m²·K)", "a = 9 W/(m²·K)"),
        ("film(9 W / m K)", "film(9 W/m K)"),
        ("a = 1 Btu / (hr ft °F) * b", "a = 1 Btu/(hr ft °F) * b"),
        ("a = 0.04 [W/mK]", "a = 0.04 W/mK"),
        ("a = 4e-3 K-1", "a = 4e-3 K^-1"),
        ("film(9 W/m²K\nprint a", "film(9 W/m²K)\nprint a"),
        ("series a {\n  b\nprint a", "series a {\n  b\n}\nprint a"),
        ("series a {\n  b\n", "series a {\n  b\n}\n"),
        ("assert a = b", "assert a == b"),
        ("import 'a'", 'import "a"'),
    ],
)
def test_the_first_fix_mends_it(wrong, right):
    [diagnostic] = parsed(wrong).diagnostics
    span, replacement = diagnostic.fixes[0]
    assert wrong[: span.start] + replacement + wrong[span.end :] == right
    assert parsed(right).diagnostics == ()

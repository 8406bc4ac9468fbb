"""Walls that a method cannot describe. `#! code` ends each faulty line, and a snapshot holds the messages."""

import re
from pathlib import Path

import pytest

from tests.support import report
from thermdsl.output import diagnostics
from thermdsl.output.style import Style

_TEXT = Path(__file__).with_name("refusals.txt").read_text("utf-8")
PROGRAMS = dict(re.findall(r"^# --- (.*)\n((?:(?!# ---).*\n)*)", _TEXT, re.MULTILINE))


@pytest.mark.parametrize("title", PROGRAMS)
def test_a_refusal(title, snapshot):
    lines = enumerate(PROGRAMS[title].split("\n"), 1)
    expected = [(number, code) for number, line in lines for code in line.partition("#!")[2].split()]
    outcome = report(re.sub(r" *#!.*", "", PROGRAMS[title]))
    assert [(one.line, one.code) for one in outcome.diagnostics] == expected, diagnostics.render(outcome, Style())
    assert "\n".join(map(str, outcome.diagnostics)) == snapshot

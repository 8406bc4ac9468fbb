"""Wrong programs. `#! code` ends each faulty line, and a snapshot holds all that the user sees."""

import re
from pathlib import Path

import pytest

from tests.support import ROOT, report
from thermdsl.diagnostics.codes import CODES
from thermdsl.output import diagnostics
from thermdsl.output.style import Style

PROGRAMS = {
    f"{path.stem}: {title}": text.strip() + "\n"
    for path in sorted(Path(__file__).parent.glob("*.txt"))
    for title, text in re.findall(r"^# --- (.*)\n((?:(?!# ---).*\n)*)", path.read_text("utf-8"), re.MULTILINE)
}


@pytest.mark.parametrize("title", PROGRAMS)
def test_a_wrong_program(title, snapshot):
    lines = PROGRAMS[title].split("\n")
    expected = [(number, code) for number, line in enumerate(lines, 1) for code in line.partition("#!")[2].split()]
    program = re.sub(r" *#!.*", "", PROGRAMS[title])
    outcome = report(program)
    shown = diagnostics.render(outcome, Style())
    assert [(one.line, one.code) for one in outcome.diagnostics] == expected, shown
    assert expected
    assert all(one.hint for one in outcome.diagnostics)
    assert f"{program}\n{shown}" == snapshot


def test_the_list_of_codes_is_that_of_the_source():
    files = [path for path in (ROOT / "thermdsl").rglob("*.py") if path.name != "codes.py"]
    source = "".join(path.read_text("utf-8") for path in files)
    raised = set(re.findall(r'\b(?:error|warning|misspelt)\(\s*"([a-z-]+)"', source))
    assert raised - set(CODES) == set()
    assert [code for code in CODES if f'"{code}"' not in source] == []

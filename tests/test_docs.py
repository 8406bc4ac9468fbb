"""Runs what the manual shows, page by page, in a folder that holds the examples.

A `therm` block is run, and saved under the name after `therm` if it has one; a `fragment` is not run. A
`python` block is run. A `text` block straight after either is its output. In a `console` block each `$ ` line is run,
and what follows is its output. In any output, a line of `...` stands for any lines.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs import generate
from tests.support import ROOT, report
from thermdsl.output import diagnostics, text
from thermdsl.output.style import Style

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+) ?(.*)\n((?:.*\n)*?)```\n(?:\n```text\n((?:.*\n)*?)```\n)?", re.MULTILINE)


def assert_shows(expected, actual):
    lines = [line.rstrip() for line in expected.strip().split("\n")]
    pattern = "".join(r"(?:.*\n)*" if line.strip() == "..." else re.escape(line) + r" *\n" for line in lines)
    assert re.fullmatch(pattern, actual.strip() + "\n"), f"the page shows\n{expected}\nbut the output is\n{actual}"


def shell(line, folder, **options):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "PATH": path, "PYTHONUTF8": "1", "GIT_CONFIG_GLOBAL": str(folder / ".gitconfig")}
    merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    return subprocess.run(line, cwd=folder, env=environment, timeout=120, **merged, **options)


def run_model(model, name, expected, folder):
    if name:
        (folder / name).write_text(model, "utf-8")
    outcome = report(model, folder)
    complaints = diagnostics.render(outcome, Style())
    if expected is None:
        assert outcome.exit_status(strict=True) == 0, complaints
    else:
        assert_shows(expected, f"{text.render(outcome, Style())}\n{complaints}")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_page_shows_what_happens(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / ".gitconfig").write_text("[user]\nname = thermdsl\nemail = thermdsl@localhost\n")
    program = ""
    for language, name, code, expected in (block.groups() for block in BLOCK.finditer(page.read_text("utf-8"))):
        if language == "therm" and name != "fragment":
            run_model(code, name, expected, tmp_path)
        elif language == "csv" and name:
            (tmp_path / name).write_text(code, "utf-8")
        elif language == "python" and name != "fragment":
            program += f"print('\\f')\n{code}"
            done = shell([sys.executable, "-c", program], tmp_path)
            assert done.returncode == 0, done.stdout
            assert_shows(expected or "...", done.stdout.rpartition("\f")[2])
        elif language == "console":
            for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", code, re.MULTILINE):
                assert_shows(shown, shell(line, tmp_path, shell=True).stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_a_pages_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = [target.partition("#")[0] for target in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in target]
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", generate.PAGES)
def test_a_generated_page_is_not_stale(name):
    assert (generate.FOLDER / name).read_text("utf-8") == generate.PAGES[name](), "run `python docs/generate.py`"

"""Runs models for the tests, in this process or through the real command."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from thermdsl.diagnostics import Source
from thermdsl.interpreter.driver import check_model, compile_model, run_model
from thermdsl.interpreter.options import Options
from thermdsl.model.program import Program
from thermdsl.output import diagnostics, text
from thermdsl.output import json as json_output
from thermdsl.output.style import Style

ROOT = Path(__file__).parents[2]
EXAMPLES = sorted((ROOT / "examples").glob("*.therm"))


def compiled(model, folder=None, settings=()):
    """`folder` is where the model's imports and data files are."""
    source = Source("model.therm", model, Path(folder, "model.therm") if folder else None)
    return compile_model(Program(source), settings)


def report(model, folder=None):
    return run_model(compiled(model, folder), Options())


def checked(model, folder=None):
    return check_model(compiled(model, folder))


def run(model, folder=None, units="si"):
    """The document that `--format json` prints."""
    return json.loads(json_output.render(report(model, folder), Style(units)))


def results(model, folder=None):
    """The JSON results of a model that has no error and passes its assertions."""
    outcome = report(model, folder)
    assert outcome.exit_status() == 0, diagnostics.render(outcome, Style())
    return [one for one in json.loads(json_output.render(outcome, Style()))["results"] if "text" not in one]


def values(model, folder=None):
    """Each printed value, in its printed unit. A table gives its last column."""
    printed = results(model, folder)
    return [
        value for one in printed for value in ([row[-1] for row in one["rows"]] if "rows" in one else [one["value"]])
    ]


def codes(model, folder=None):
    return [diagnostic.code for diagnostic in report(model, folder).diagnostics]


def seen(model, folder=None):
    """All that the user sees: the results, then the diagnostics."""
    outcome = report(model, folder)
    return "\n".join(filter(None, [text.render(outcome, Style()), diagnostics.render(outcome, Style())]))


def command(*arguments, env=None, **options):
    """Runs `thermdsl` as a process of its own."""
    line = [sys.executable, "-m", "thermdsl", *map(str, arguments)]
    environment = {**os.environ, "PYTHONUTF8": "1", **(env or {})}
    return subprocess.run(line, capture_output=True, encoding="utf-8", timeout=120, env=environment, **options)


def outside_program(name):
    """The program's path. Without it the test is skipped, except in CI, which installs them all."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path

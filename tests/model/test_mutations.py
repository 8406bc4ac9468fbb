"""Whatever is done to a model, the answer is results or diagnostics."""

import json
import random
import re

import pytest

from tests.support import EXAMPLES, ROOT, checked, report
from thermdsl.output import csv, diagnostics, markdown, text
from thermdsl.output import json as json_output
from thermdsl.output.style import Style

WORDS = re.compile(r"\d+\.?\d*|\w+|\s+|.")
ODD_WORDS = [
    "0",
    "-1",
    "inf",
    "1e308",
    "1e-320",
    "time",
    "T",
    "true",
    '"x"',
    "[]",
    "(1..2)",
    "[1, 2]",
    "std",
    "max",
    "%",
]
QUICK = {"three_layer_wall", "stud_wall", "brick_wall", "basement_network", "steam_pipe", "heat_sink"}


def mutated(model, draw):
    words = WORDS.findall(re.sub(r"#.*", "", model))
    for _ in range(draw.choice([1, 1, 2, 4])):
        at = draw.choice([index for index, word in enumerate(words) if word.strip()])
        alike = [
            word for word in words if word.isalpha() == words[at].isalpha() and word.isalnum() == words[at].isalnum()
        ]
        words[at] = draw.choice(["", draw.choice(ODD_WORDS), draw.choice(alike), draw.choice(alike)])
    return "".join(words)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_a_mutated_example_never_ends_in_a_traceback_or_nan(path):
    draw, style = random.Random(path.stem), Style()
    for _ in range(120 if path.stem in QUICK else 15):
        model = mutated(path.read_text("utf-8"), draw)
        outcome = (report if path.stem in QUICK else checked)(model, ROOT / "examples")
        json.loads(json_output.render(outcome, style), parse_constant=pytest.fail)
        shown = [form.render(outcome, style) for form in (text, csv, markdown, diagnostics)]
        assert not re.search(r"\bnan\b|\bNone\b|object at 0x", "".join(shown)), model
        assert all(
            one.message and one.line <= model.count("\n") + 1 for one in outcome.diagnostics if one.file == outcome.file
        )

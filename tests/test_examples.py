import codecs
import unicodedata

import pytest

from tests.support import EXAMPLES, ROOT
from thermdsl.interpreter.driver import compile_model, run_model
from thermdsl.interpreter.options import Options
from thermdsl.model.program import Program
from thermdsl.output import diagnostics, text
from thermdsl.output.style import Style


def run_file(path):
    return run_model(compile_model(Program.load(path)), Options())


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_gives_its_known_answer_without_a_warning(path):
    report = run_file(path)
    assert report.exit_status(strict=True) == 0, diagnostics.render(report, Style())
    assert report.assertions
    assert text.render(report, Style()).strip()
    assert path.read_text("utf-8").startswith("# ")


def curled(model):
    halves = model.split('"')
    return "".join(half + "“”"[at % 2] for at, half in enumerate(halves[:-1])) + halves[-1]


SAVED_FORMS = {
    "utf-8 with a mark": lambda model: codecs.BOM_UTF8 + model.encode(),
    "utf-16": lambda model: model.encode("utf-16"),
    "utf-16 big-endian": lambda model: codecs.BOM_UTF16_BE + model.encode("utf-16-be"),
    "windows-1252": lambda model: model.replace("\n", "\r\n").encode("cp1252"),
    "carriage returns": lambda model: model.replace("\n", "\r").encode(),
    "no last line end": lambda model: model.rstrip().encode(),
    "tabs": lambda model: model.replace("\n  ", "\n\t").encode(),
    "no-break spaces": lambda model: model.replace(" W", "\u00a0W").replace(" °C", "\u202f°C").encode(),
    "curly quotes": lambda model: curled(model).encode(),
    "decomposed accents": lambda model: unicodedata.normalize("NFD", model).encode(),
}


@pytest.mark.parametrize("form", SAVED_FORMS)
@pytest.mark.parametrize("name", ["three_layer_wall", "stud_wall", "basement_network", "steam_pipe", "heat_sink"])
def test_an_example_gives_the_same_however_it_is_saved(name, form, tmp_path):
    original = ROOT / "examples" / f"{name}.therm"
    saved = tmp_path / "Übung für Außenwände" / "mur d'été.therm"
    saved.parent.mkdir()
    saved.write_bytes(SAVED_FORMS[form](original.read_text("utf-8").replace("outside", "außen_côté")))
    ours, theirs = run_file(saved), run_file(original)
    assert ours.exit_status(strict=True) == 0, diagnostics.render(ours, Style())
    assert len(ours.assertions) == len(theirs.assertions)
    assert text.render(ours, Style()).split() == text.render(theirs, Style()).split()

"""Draws the manual's pictures from the examples. Run with: python docs/images/draw.py"""

from pathlib import Path

from thermdsl.diagnostics import Source
from thermdsl.interpreter.driver import compile_model, run_model
from thermdsl.interpreter.options import Options
from thermdsl.model.program import Program
from thermdsl.output.plots import render
from thermdsl.output.style import Style

HERE = Path(__file__).parent
# For each picture, an example and the line that is added to it.
PICTURES = {
    "wall": ("three_layer_wall", "plot wall"),
    "grid": ("wall_corner", "plot corner"),
    "circuit": ("heat_sink", "plot heat_sink"),
}

for name, (example, line) in PICTURES.items():
    text = (HERE.parents[1] / "examples" / f"{example}.therm").read_text("utf-8")
    model = compile_model(Program(Source(example, f"{text}\n{line}")))
    (picture,) = run_model(model, Options(pictures=True)).pictures
    (HERE / f"{name}.svg").write_bytes(render(picture, Style()))

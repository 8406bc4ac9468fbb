"""[U] and [Q] of [U][T] = [Q] in the Matrix Market format, with the names of the rows."""

from io import BytesIO
from pathlib import Path
from typing import Any

from scipy.io import mmwrite

from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import TIME, leaves
from thermdsl.interpreter.matrix import system_of
from thermdsl.interpreter.measuring import assemble_settled
from thermdsl.interpreter.options import Options
from thermdsl.model.model import Model
from thermdsl.output.exports.subject import laws_of, refusal, refuse_all, warn_of_analyses
from thermdsl.output.style import Style


def files(model: Model, path: Path, options: Options) -> dict[Path, bytes]:
    assembly = assemble_settled(model)
    hint = "give it a constant value; `thermdsl matrix` prints the system with such values taken at the solution"
    refuse_all(
        [
            refusal(culprit, f"depends on {'time' if TIME in leaves([law.formula]) else 'temperature'}", ".mtx", hint)
            for law, culprit in laws_of(assembly)
        ]
    )
    system = system_of(model, assembly)
    if not system.names:
        hint = "name a joint, as in `node surface`, to give it a row"
        start = Span(model.program.main.source, 0, 0)
        raise error("not-exported", "the matrix is empty: the model has no named free node and no grid", start, hint)
    warn_of_analyses(model, ".mtx")
    return {
        path: _written(system.conductance, "[U] in W/K", "symmetric"),
        path.with_suffix(".rhs.mtx"): _written(
            system.sources[:, None], "[Q] in W, for [T] in degrees Celsius", "general"
        ),
        path.with_suffix(".names.txt"): "".join(f"{Style().safe(name)}\n" for name in system.names).encode(),
    }


def _written(array: Any, comment: str, symmetry: str) -> bytes:
    file = BytesIO()
    mmwrite(file, array, comment=f" {comment}", field="real", symmetry=symmetry)
    return file.getvalue()

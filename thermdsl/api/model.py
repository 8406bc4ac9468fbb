"""Loading a model, and solving it."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermdsl.api.settings import Value, settings_of
from thermdsl.api.solution import Solution, require_sound, without_overview
from thermdsl.diagnostics import Diagnostic
from thermdsl.interpreter.driver import check_model, compile_model, do_with_model
from thermdsl.model.program import Program, source_of
from thermdsl.model.settings import top_level_values


class Matrix(NamedTuple):
    """[U][T] = [Q], with a row for each of the `names`.

    `conductance` is a SciPy sparse array in W/K, and `sources` is in W, for temperatures in °C.
    """

    conductance: Any
    sources: NDArray[np.float64]
    names: list[str]


class Model:
    """A checked model, from `load` or `loads`. It never changes, so threads may share it."""

    def __init__(self, program: Program) -> None:
        self._program = program
        checked = without_overview(compile_model(program))
        self._warnings = require_sound(check_model(checked))
        self._is_text = {name: isinstance(entry.get(), str) for name, entry in top_level_values(checked.top).items()}

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Those that show without solving."""
        return self._warnings

    def solve(self, /, **values: Value) -> Solution:
        """Runs the model, with these in place of its top-level values of the same names.

        A string is read as in a model: `"80 mm"`. Raises `ModelError`, but not for an assertion that fails.
        """
        return Solution(self._program, settings_of(values, self._is_text))

    def matrix(self, /, **values: Value) -> Matrix:
        """What `thermdsl matrix` prints. It takes the same values as `solve`."""
        from thermdsl.interpreter.matrix import System, system_of

        systems: list[System] = []
        model = compile_model(self._program, settings_of(values, self._is_text))
        require_sound(do_with_model(model, lambda sound: systems.append(system_of(sound))))
        return Matrix(systems[0].conductance, systems[0].sources, systems[0].names)

    def __repr__(self) -> str:
        return f"<thermdsl.Model {self._program.main.source.name!r}>"


def load(path: str | os.PathLike[str]) -> Model:
    """Reads and checks a model's file. Raises `ModelError` if it cannot be read or has a mistake."""
    return Model(Program.load(Path(path).absolute(), name=os.fspath(path)))


def loads(text: str) -> Model:
    """The same for a model's text. The files that it names are found from the current folder."""
    if not isinstance(text, str):
        raise TypeError(f"loads takes a model's text, not {type(text).__name__}; for a file, use load")
    name = "<string>"
    return Model(Program(source_of(text.encode("utf-8", "replace"), name, Path(name).absolute())))

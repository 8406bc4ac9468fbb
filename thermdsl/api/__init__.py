"""The Python interface. Import its names from `thermdsl` itself."""

from thermdsl.api.model import Matrix, Model, load, loads
from thermdsl.api.results import Assertion, Result, Table
from thermdsl.api.solution import Solution
from thermdsl.diagnostics import Diagnostic, ModelError

__all__ = ["Assertion", "Diagnostic", "Matrix", "Model", "ModelError", "Result", "Solution", "Table", "load", "loads"]

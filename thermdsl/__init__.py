"""A language and compiler for thermal circuits.

    model = thermdsl.load("wall.therm")
    solution = model.solve(thickness="80 mm")
    solution["wall.Q"].to("kW")

These names are the whole public interface. They are loaded on first use, since the command needs none of them.
"""

from thermdsl.version import __version__

TYPE_CHECKING = False  # importing `typing` would take longer than all the rest
if TYPE_CHECKING:
    from thermdsl.api import Assertion, Diagnostic, Matrix, Model, ModelError, Result, Solution, Table, load, loads

__all__ = [
    "Assertion",
    "Diagnostic",
    "Matrix",
    "Model",
    "ModelError",
    "Result",
    "Solution",
    "Table",
    "__version__",
    "load",
    "loads",
]

if not TYPE_CHECKING:  # or a type checker would let any misspelt name through

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module 'thermdsl' has no attribute {name!r}")
        from importlib import import_module

        return getattr(import_module("thermdsl.api"), name)

    def __dir__():
        return __all__

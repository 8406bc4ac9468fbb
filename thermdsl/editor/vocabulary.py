"""The built-in words that highlighters colour."""

from thermdsl.interpreter.library import LIBRARY

KINDS = sorted(LIBRARY.kind_named)
FUNCTIONS = sorted(LIBRARY.functions)
CONSTANTS = sorted([*LIBRARY.constants, "std"])

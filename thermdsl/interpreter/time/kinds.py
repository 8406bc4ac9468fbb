"""The part of the table of kinds that concerns time and nonlinear elements."""

from thermdsl.circuit.foster import FOSTER
from thermdsl.circuit.radiation import RADIATION
from thermdsl.interpreter.time import analyses, files, functions

ENTRIES = [RADIATION, FOSTER, *functions.ENTRIES, *files.ENTRIES, *analyses.ENTRIES]

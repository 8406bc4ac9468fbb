"""The one table of kinds, gathered from each subject."""

from thermdsl.building import kinds as building
from thermdsl.circuit import kinds as circuit
from thermdsl.grid import kinds as grid
from thermdsl.interpreter.studies import kinds as studies
from thermdsl.interpreter.time import kinds as time
from thermdsl.model import functions
from thermdsl.model.library import Library

LIBRARY = Library(
    [
        *functions.ENTRIES,
        *circuit.ENTRIES,
        *grid.ENTRIES,
        *building.ENTRIES,
        *time.ENTRIES,
        *studies.ENTRIES,
    ]
)

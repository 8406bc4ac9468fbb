"""The building checks' part of the table of kinds."""

from thermdsl.building import glaser, iso6946, iso13786, membrane, standard, vapour

ENTRIES = [
    membrane.MEMBRANE,
    *vapour.RESULTS,
    *iso6946.RESULTS,
    *iso13786.RESULTS,
    *glaser.RESULTS,
    *standard.PARAMETERS,
]

"""The building checks' part of the table of kinds."""

from thermdsl.building import glaser, iso6946, iso13786, layers, membrane, section, standard, vapour

ENTRIES = [
    membrane.MEMBRANE,
    layers.LAYERS,
    *vapour.RESULTS,
    *iso6946.RESULTS,
    *section.RESULTS,
    *iso13786.RESULTS,
    *glaser.RESULTS,
    *standard.PARAMETERS,
]

"""The circuit's part of the table of kinds."""

from thermdsl.circuit import depths, elements, equivalent, groups, layers, materials, nodes, results

ENTRIES = [
    *materials.ENTRIES,
    nodes.NODE,
    layers.LAYER,
    *elements.ENTRIES,
    *groups.ENTRIES,
    *results.RESULTS,
    *depths.RESULTS,
    equivalent.R_BETWEEN,
]

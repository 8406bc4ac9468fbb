"""A sheet that stops vapour and not heat."""

from math import inf

from thermdsl.circuit.elements import Element, element_kind
from thermdsl.circuit.groups import Parallel
from thermdsl.circuit.places import Place
from thermdsl.diagnostics import error
from thermdsl.formula.graph import Magnitude
from thermdsl.model.accepts import Measure
from thermdsl.model.library import Parameter
from thermdsl.units.dimension import LENGTH


class Membrane(Element):
    def conductance(self, place: Place) -> Magnitude:
        if place.parent and isinstance(place.parent.element, Parallel):
            message = "a `membrane` resists no heat, so as a branch it would short the others"
            raise error("misplaced", message, place.span, "put it in a `series`, before or after a layer")
        return inf if place.copies != 0 else 0.0


MEMBRANE = element_kind(
    "membrane",
    "a foil or a coating that resists vapour and not heat",
    Membrane,
    Parameter(
        "sd",
        "the thickness of still air that resists vapour as much; `inf` is vapour-tight",
        Measure(LENGTH, least=0, infinite=True),
        synonyms=("Sd", "s_d", "thickness", "mu"),
    ),
    synonyms=("foil", "retarder", "barrier", "vapour_barrier", "vapor_barrier", "vcl"),
)

"""What every element has, and the plain ones that are a single conductance."""

from __future__ import annotations

from math import prod
from typing import TYPE_CHECKING, Any

from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.model.accepts import Measure, OneOf
from thermdsl.model.library import Kind, Parameter
from thermdsl.model.sheets import Shown
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity
from thermdsl.network.readings import Flow
from thermdsl.units.dimension import AREA, COEFFICIENT, CONDUCTANCE, LENGTH, NUMBER, R_VALUE, RESISTANCE

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.places import Place


class Element(Thing):
    """Anything with two ends. What depends on where it stands is asked of it with that `Place`.

    One that `spans` covers the whole area of a `parallel`, unless it claims a part.
    """

    is_element = True
    spans = False
    curvature = 0  # as for a `Face`, of one that has a radius of its own

    @property
    def count(self) -> Magnitude:
        """A `define` that ends in this element adds its own counts as further, unnamed arguments."""
        arguments = self.arguments
        return prod([given.get() for given in arguments.rest], start=arguments["count"])

    @property
    def needs_area(self) -> bool:
        """Whether its conductance grows with the area that it is given."""
        return True

    @property
    def is_active(self) -> bool:
        """Whether it makes or stores heat, so that an adiabatic end makes sense."""
        return False

    def thickness(self, span: Span) -> Magnitude:
        return 0.0

    def conductance(self, place: Place) -> Magnitude:
        """In W/K, for all the copies there. A formula may use the place's end temperatures."""
        raise TypeError(f"{type(self).__name__} does not say what it conducts")

    def wire(self, wire: Wire, assembly: Assembly) -> None:
        """Adds its links between the wire's ends, and sets the wire's flows."""
        wire.link = assembly.link(wire, wire.first, wire.last, self.conductance(wire.place))
        wire.entering = wire.leaving = Flow(wire.link)

    def show(self, label: str, span: Span) -> list[Shown]:
        from thermdsl.circuit.tables import element_table  # which needs every sort of element

        return [element_table(self, label, span)]


class Lumped(Element):
    """Given by one value: a conductance or a resistance, in all or for each unit of area."""

    @property
    def value(self) -> Quantity:
        arguments = self.arguments
        value: Quantity = arguments[arguments.signature.parameters[0].name]
        return value

    @property
    def needs_area(self) -> bool:
        return self.value.dimension in (COEFFICIENT, R_VALUE)

    def conductance(self, place: Place) -> Magnitude:
        value = self.value
        size = reciprocal(value.magnitude) if value.dimension in (RESISTANCE, R_VALUE) else value.magnitude
        return times(size, place.copies * place.face.area if self.needs_area else place.copies)


class Film(Lumped):
    spans = True


def times(conductance: Magnitude, amount: Magnitude) -> Magnitude:
    """None of a thing conducts nothing, even if it has no resistance."""
    if type(amount) is float and amount == 1:
        return conductance
    return conductance * amount if amount != 0 else 0.0


COMMON = (
    Parameter(
        "area",
        "the area of each; without one it takes its group's",
        Measure(AREA, least=0),
        None,
        ("A", "a", "surface"),
        by_name_only=True,
        excludes="share",
    ),
    Parameter(
        "share",
        "its part of a `parallel`: a percentage, or a width or an area as a weight",
        OneOf(Measure(NUMBER, least=0, most=1), Measure(LENGTH, least=0), Measure(AREA, least=0)),
        None,
        ("fraction", "width", "part", "ratio", "portion"),
        by_name_only=True,
        excludes="area",
    ),
    Parameter(
        "count",
        "so many alike, side by side",
        Measure(NUMBER, least=0),
        1.0,
        ("n", "N", "number", "quantity"),
        by_name_only=True,
    ),
)


def element_kind(name: str, summary: str, thing: type[Element], *parameters: Parameter, **details: Any) -> Kind:
    return Kind(name, summary, (*parameters, *COMMON), thing=thing, stands_in=("model", "group"), **details)


def _size(dimension: Any, **details: Any) -> Measure:
    return Measure(dimension, least=0, infinite=True, varies=True, **details)


SURFACE_COEFFICIENT = OneOf(
    _size(COEFFICIENT, plausible=(0.3, float("inf")), mistaken_for=("m²K/W",), noun="a surface"),
    _size(R_VALUE, plausible=(0, 3), mistaken_for=("W/m²K",), noun="a surface"),
    zero_is_ambiguous=True,
)
_H = Parameter(
    "h", "a coefficient, or its inverse", SURFACE_COEFFICIENT, synonyms=("alpha", "α", "htc", "U", "R", "hc")
)
_R = Parameter(
    "R", "in all, or for a unit of area", OneOf(_size(RESISTANCE), _size(R_VALUE)), synonyms=("R_value", "Rth")
)
_G = Parameter(
    "G", "in all, or for a unit of area", OneOf(_size(CONDUCTANCE), _size(COEFFICIENT)), synonyms=("U", "UA")
)

ENTRIES = [
    element_kind("film", "convection, or any exchange at a surface", Film, _H, synonyms=("convection", "convect")),
    element_kind("contact", "an imperfect joint between solids", Lumped, _H, synonyms=("interface", "joint")),
    element_kind("resistance", "a given thermal resistance", Lumped, _R, synonyms=("resistor", "R", "res")),
    element_kind("conductance", "a given thermal conductance", Lumped, _G, synonyms=("conductor", "G", "U", "window")),
]

"""What can be asked of nodes and elements."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.elements import Element
from thermdsl.circuit.groups import Radial
from thermdsl.circuit.layout import layout_of
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import EndTemperature, Junction, Place
from thermdsl.circuit.shares import own_area
from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.model.arguments import Arguments
from thermdsl.model.leaves import Probe
from thermdsl.model.library import Results
from thermdsl.network.readings import Flow, Supply, Temperature
from thermdsl.units import dimension as of

RESULTS = Results()


@dataclass(frozen=True)
class NodeTemperature(Probe):
    junction: Junction

    def bind(self, assembly: Assembly) -> Magnitude:
        return Temperature(assembly.junctions[self.junction])

    def for_law(self) -> Magnitude:
        return self


@dataclass(frozen=True)
class NodeSupply(Probe):
    """`span` is where it is asked for, unless only a table of all nodes shows it."""

    junction: Junction
    span: Span | None = field(default=None, compare=False)

    def bind(self, assembly: Assembly) -> Magnitude:
        return Supply(assembly.junctions[self.junction])


@dataclass(frozen=True)
class EndFlow(Probe):
    place: Place
    is_last: bool

    def bind(self, assembly: Assembly) -> Magnitude:
        wire = assembly.wires[self.place]
        return wire.leaving if self.is_last else wire.entering


@dataclass(frozen=True)
class Drop(Probe):
    """Across one constant link it comes from the flow, since two near temperatures have few digits between them."""

    place: Place

    def bind(self, assembly: Assembly) -> Magnitude:
        link = assembly.wires[self.place].link
        if link is not None:
            conductance = assembly.network.conductance[link]
            if np.ndim(conductance) == 0 and 0 < conductance < inf:
                return Flow(link) / float(conductance)
        return assembly.bind(self.for_law())

    def for_law(self) -> Magnitude:
        return EndTemperature(self.place, is_last=False) - EndTemperature(self.place, is_last=True)


def read_junction(node: Node, span: Span) -> Junction:
    layout = layout_of(node.model, span)
    junction = layout.junction(node, span)
    layout.read[junction] = None
    node.is_read = True
    return junction


def temperature_of(junction: Junction) -> Magnitude:
    return junction.node.arguments["T"] if junction.node.is_fixed else NodeTemperature(junction)


@RESULTS.add(Node, "T", "its temperature", of.TEMPERATURE, absolute=True, synonyms=("temperature", "temp", "theta"))
def _node_temperature(node: Node, asked: Arguments) -> Magnitude:
    return node.arguments["T"] if node.is_fixed else NodeTemperature(read_junction(node, asked.span))


@RESULTS.add(Node, "Q", "the heat that a fixed node supplies", of.POWER, synonyms=("heat", "power", "flow", "P"))
def _supply(node: Node, asked: Arguments) -> Magnitude:
    if not node.is_fixed:
        message = f"{node.label} is not held at a temperature, so it supplies no heat"
        raise error("no-single-value", message, asked.span, "ask an element beside it for its `Q`")
    return NodeSupply(read_junction(node, asked.span), asked.span)


def _wherever(element: Element, asked: Arguments, find: Callable[[Place, Span], Magnitude]) -> Magnitude:
    return layout_of(element.model, asked.span).wherever(element, asked.span, lambda place: find(place, asked.span))


def only_place(element: Element, asked: Arguments) -> Place:
    return layout_of(element.model, asked.span).only_place(element, asked.span)


def conductance_at(place: Place, span: Span) -> Magnitude:
    place.require_area(span)
    return place.conductance


def _plane_area(place: Place, span: Span) -> tuple[Magnitude, bool]:
    """The one area of all the copies there, and whether it is known or only notional."""
    element, face = place.element, place.face
    if isinstance(element, Radial) or (face.curvature and element.thickness(span) != 0):
        hint = "ask for `R`, `G` or `Q`, or for those of the film on one of its surfaces"
        raise error("no-single-value", f"{element.label} is curved, so it has no single area", span, hint)
    if face.is_known:
        return face.area * place.copies, True
    if (area := own_area(element)) is not None:
        return area * place.copies, True
    if any(one.face.is_known or not one.element.needs_area for one in place.walk() if not one.children):
        hint = f"give {'it' if place.root is place else place.root.element.label} an `area`, or ask for `R` or `G`"
        raise error("no-single-value", f"{element.label} has no single area", span, hint)
    return face.area * place.copies, False


def area_at(place: Place, span: Span) -> Magnitude:
    area, is_known = _plane_area(place, span)
    if not is_known:
        raise place.missing_area(span)
    return area


def transmittance_at(place: Place, span: Span) -> Magnitude:
    area, is_known = _plane_area(place, span)
    if area == 0:
        raise error("arithmetic", f"{place.element.label} has an area of zero", span, "ask for `G` or `Q`")
    return (conductance_at(place, span) if is_known else place.conductance) / area


@RESULTS.add(Element, "R", "its resistance, from end to end", of.RESISTANCE, synonyms=("resistance", "Rth", "R_total"))
def _resistance(element: Element, asked: Arguments) -> Magnitude:
    return reciprocal(_wherever(element, asked, conductance_at))


@RESULTS.add(Element, "G", "its conductance", of.CONDUCTANCE, synonyms=("conductance", "UA", "H"))
def _conductance(element: Element, asked: Arguments) -> Magnitude:
    return _wherever(element, asked, conductance_at)


@RESULTS.add(Element, "R_value", "its resistance for a unit of area", of.R_VALUE, synonyms=("RSI", "Rvalue"))
def _r_value(element: Element, asked: Arguments) -> Magnitude:
    return reciprocal(_wherever(element, asked, transmittance_at))


@RESULTS.add(Element, "U", "its conductance for a unit of area", of.COEFFICIENT, synonyms=("U_value", "h", "Uvalue"))
def _transmittance(element: Element, asked: Arguments) -> Magnitude:
    return _wherever(element, asked, transmittance_at)


@RESULTS.add(Element, "area", "its area, all copies together", of.AREA, synonyms=("A",))
def _area(element: Element, asked: Arguments) -> Magnitude:
    return _wherever(element, asked, area_at)


@RESULTS.add(Element, "thickness", "that of its layers together", of.LENGTH, synonyms=("d", "depth", "width"))
def _thickness(element: Element, asked: Arguments) -> Magnitude:
    return element.thickness(asked.span)


@RESULTS.add(Element, "Q", "the heat entering at its first end", of.POWER, synonyms=("heat", "flow", "Q_from", "P"))
def _entering(element: Element, asked: Arguments) -> Magnitude:
    return EndFlow(only_place(element, asked), is_last=False)


@RESULTS.add(Element, "Q_to", "the heat leaving at its last end", of.POWER, synonyms=("Q_out",))
def _leaving(element: Element, asked: Arguments) -> Magnitude:
    return EndFlow(only_place(element, asked), is_last=True)


@RESULTS.add(Element, "q", "`Q` for a unit of area", of.HEAT_FLUX, synonyms=("flux", "heat_flux"))
def _flux(element: Element, asked: Arguments) -> Magnitude:
    return _entering(element, asked) / _area(element, asked)


@RESULTS.add(Element, "dT", "`T_from` less `T_to`", of.TEMPERATURE, synonyms=("drop", "deltaT", "ΔT", "delta_T"))
def _drop(element: Element, asked: Arguments) -> Magnitude:
    return Drop(only_place(element, asked))


@RESULTS.add(
    Element, "T_from", "the temperature of its first end", of.TEMPERATURE, absolute=True, synonyms=("T_in", "T1")
)
def _first_temperature(element: Element, asked: Arguments) -> Magnitude:
    return EndTemperature(only_place(element, asked), is_last=False)


@RESULTS.add(
    Element, "T_to", "the temperature of its last end", of.TEMPERATURE, absolute=True, synonyms=("T_out", "T2")
)
def _last_temperature(element: Element, asked: Arguments) -> Magnitude:
    return EndTemperature(only_place(element, asked), is_last=True)

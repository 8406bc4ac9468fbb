"""The temperature at a depth in an element."""

from __future__ import annotations

from dataclasses import dataclass
from math import nan

from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.elements import Element
from thermdsl.circuit.groups import Series
from thermdsl.circuit.layers import Layer
from thermdsl.circuit.places import EndTemperature, Place
from thermdsl.circuit.results import only_place
from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.model.accepts import Measure
from thermdsl.model.arguments import Arguments
from thermdsl.model.leaves import Probe
from thermdsl.model.library import Parameter, Results
from thermdsl.model.values import show
from thermdsl.network.readings import Temperature
from thermdsl.units.dimension import LENGTH, TEMPERATURE

RESULTS = Results()


@dataclass(frozen=True)
class CutTemperature(Probe):
    place: Place
    cut: int

    def bind(self, assembly: Assembly) -> Magnitude:
        cuts = assembly.wires[self.place].cuts
        return Temperature(cuts[self.cut]) if cuts else nan

    def for_law(self) -> Magnitude:
        return self


@RESULTS.add(
    Element,
    "T",
    "the temperature at a depth from the first face of its first layer",
    TEMPERATURE,
    absolute=True,
    parameters=(Parameter("depth", "from the first face", Measure(LENGTH, least=0), synonyms=("x",)),),
)
def _temperature_at(element: Element, asked: Arguments) -> Magnitude:
    return temperature_at(only_place(element, asked), asked["depth"], asked.span)


def temperature_at(place: Place, depth: Magnitude, span: Span) -> Magnitude:
    element = place.element
    pieces = _pieces(place)
    start, near = 0.0, 1e-9 * depth
    for position, piece in enumerate(pieces):
        thickness = piece.element.thickness(span)
        if thickness == 0:
            continue
        end = start + thickness
        if depth <= start + near:
            return EndTemperature(piece, is_last=False)
        if depth < end - near:
            return _inside(piece, depth - start, span)
        if depth <= end + near:
            _refuse_a_jump(pieces[position + 1 :], depth, span)
            return EndTemperature(piece, is_last=True)
        start = end
    if start == 0:
        raise error("no-single-value", f"{element.label} has no thickness", span, "ask for `T_from` or `T_to`")
    message = f"{show(depth, LENGTH)} is past the far face of {element.label}, which is {show(start, LENGTH)} thick"
    raise error("impossible-value", message, span, "depths count from the first face of its first layer")


def _pieces(place: Place) -> list[Place]:
    """What stands end to end here, with the series among them opened."""
    return (
        [piece for child in place.children for piece in _pieces(child)]
        if isinstance(place.element, Series)
        else [place]
    )


def _inside(piece: Place, depth: Magnitude, span: Span) -> Magnitude:
    if not isinstance(piece.element, Layer):
        message = f"this depth lies within {piece.element.label}, whose branches differ in temperature"
        raise error("no-single-value", message, span, "name a branch, and ask it for its `T(depth)`")
    return CutTemperature(piece, piece.element.cut_at(depth))


def _refuse_a_jump(following: list[Place], depth: Magnitude, span: Span) -> None:
    """A resistance of no thickness between two layers gives their common depth two temperatures."""
    thin = []
    for piece in following:
        if piece.element.thickness(span) != 0:
            break
        thin.append(piece)
    for piece in thin if len(thin) < len(following) else ():
        if not is_known(piece.conductance) or piece.conductance != float("inf"):
            message = f"at {show(depth, LENGTH)} the temperature jumps across {piece.element.label}"
            raise error("no-single-value", message, span, "name that element, and ask for its `T_from` or `T_to`")

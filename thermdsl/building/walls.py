"""An element read as a plane wall, or refused with the reason. Every check starts here."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf

from thermdsl.building.ends import end_nodes, own_nodes
from thermdsl.building.membrane import Membrane
from thermdsl.building.parts import (
    ROUND_OFF,
    Branch,
    Bridge,
    Part,
    Slab,
    branches_in,
    is_exchange,
    slabs_in,
    total_resistance,
)
from thermdsl.circuit.elements import Element, Lumped
from thermdsl.circuit.groups import Parallel, Series
from thermdsl.circuit.layers import Layer
from thermdsl.circuit.layout import layout_of
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import Place
from thermdsl.circuit.shares import own_area
from thermdsl.diagnostics import ModelError, Note, Span, error, warning
from thermdsl.formula.graph import Magnitude, is_known, reciprocal
from thermdsl.model.model import Model
from thermdsl.units.dimension import R_VALUE


class Wall:
    """`span` is where the check is asked for, and `method` names it in messages."""

    def __init__(self, element: Element, method: str, span: Span) -> None:
        self.element, self.method, self.span = element, method, span
        self.layout = layout_of(element.model, span)
        self.place, *others = self.layout.candidates(element)
        self.parts = self._read(self.place)
        for other in others:  # an inherited area changes the fractions of branches that have areas of their own
            for one, alike in zip(branches_in(self.parts), branches_in(self._read(other)), strict=False):
                if abs(one.fraction - alike.fraction) > ROUND_OFF:
                    self.layout.only_place(element, span)

    @property
    def area(self) -> Magnitude | None:
        """Of all its copies, if it has one area."""
        has_one = self.place.face.is_known or own_area(self.element) is not None
        return _area(self.place) if has_one and len(self.layout.candidates(self.element)) == 1 else None

    def refuse(self, place: Place, why: str, hint: str, code: str = "not-applicable") -> ModelError:
        message = f"`{self.method}` does not apply: {label_of(place)} {why}"
        return error(code, message, self.span, hint, [Note(place.span, "it stands here")])

    def warn(self, message: str, hint: str, *places: Place) -> None:
        """Once for each line, however many results it asks for."""
        model, key = self.element.model, (message, self.span.source.name, self.span.line)
        if key not in model.shared(_warned):
            model.shared(_warned).add(key)
            notes = [Note(place.span, "it stands here") for place in places]
            model.warn(warning("method-limit", message, self.span, hint, notes), model.top)

    def require_constant(self, slabs: Iterable[Slab]) -> None:
        for slab in slabs:
            if slab.resistance is None:
                hint = "give it a fixed design value; for a surface, `film(std.Rsi)` and `film(std.Rse)` hold radiation"
                raise self.refuse(slab.place, "depends on temperature or time", hint, "not-constant")

    def require_passing(self, slabs: list[Slab]) -> None:
        """That heat passes through these, against some resistance."""
        self.require_constant(slabs)
        for slab in slabs:
            if slab.resistance == inf:
                raise self.refuse(slab.place, "lets no heat through", "give it a finite resistance")
        if total_resistance(slabs) == 0:
            raise self.refuse(self.place, "has no resistance", "give it a layer or a film")

    def inner_nodes(self) -> list[tuple[Node, Place]]:
        """Each with its series. A node at either end of the wall is not among them."""
        ends = [*own_nodes(self.place, 0), *own_nodes(self.place, -1)]
        stops = [(stop, place) for place in self.place.walk() for stop in place.stops]
        return [(stop, place) for stop, place in stops if isinstance(stop, Node) and stop not in ends]

    def require_passive(self) -> None:
        """That its temperatures follow from those at its two ends."""
        for slab in slabs_in(self.parts):
            if "heat" in slab.place.element.arguments:
                raise self.refuse(slab.place, "makes heat", "ask a copy of the wall that has no `heat`")
        joined = {stop for route in self.layout.routes for stop in route.stops}
        for node, place in self.inner_nodes():
            if node.is_fixed or node.is_attached or "heat" in node.arguments or node in joined:
                why = f"gains or loses heat at {node.label}"
                raise self.refuse(place, why, "ask a copy of the wall that passes heat only from end to end")

    def end_nodes(self) -> tuple[list[Node], list[Node]]:
        """The nodes that its first end is, and those that its last end is. It must have one place in the circuit."""
        self.layout.only_place(self.element, self.span)
        return end_nodes(self.place, self.layout)

    def end_temperatures(self) -> tuple[Magnitude, Magnitude]:
        """Those of held nodes need no solve. The wall must be passive, so that all others follow from these."""
        self.require_passive()
        first, last = (
            next((node.arguments["T"] for node in nodes if node.is_fixed), solved)
            for nodes, solved in zip(self.end_nodes(), self.place.end_temperatures(self.span), strict=True)
        )
        return first, last

    def _read(self, place: Place) -> list[Part]:
        element = place.element
        if element.curvature or place.face.curvature:
            raise self.refuse(place, "is curved", "the method is for plane walls; ask this for `R`, `G` or `Q`")
        if isinstance(element, Series):
            for child in place.children:
                self._require_plane(child)
                if abs(_area(child) - _area(place)) > ROUND_OFF * _area(place):
                    hint = "leave out its `area` and `count`; what covers only a part belongs in a `parallel`"
                    raise self.refuse(child, "does not have the area of the layers around it", hint)
            return [part for child in place.children for part in self._read(child)]
        self._require_plane(place)
        if isinstance(element, Parallel) and not is_exchange(element):
            return [self._bridge(place, element)]
        return [Slab(place, element.thickness(self.span), _resistance(place))]

    def _require_plane(self, place: Place) -> None:
        if not place.children and not place.element.needs_area:
            hint = "give it for a unit of area, in m²·K/W or W/(m²·K), or add it to the circuit beside the wall"
            raise self.refuse(place, "is given for its whole size, in K/W or W/K", hint)

    def _bridge(self, place: Place, parallel: Parallel) -> Bridge:
        whole = _area(place)
        if whole == 0:
            raise self.refuse(place, "has an area of zero", "give it an area, or a `count` above zero")
        branches = []
        for child, claim in zip(place.children, parallel.claims, strict=True):
            if claim.sort == "free":
                self._read(child)
                raise self.refuse(child, "spans the other branches", "give it a `share`, or put it in the `series`")
            if _area(child) != 0:
                branches.append(Branch(child, _area(child) / whole, self._read(child)))
        if abs(sum(branch.fraction for branch in branches) - 1) > 1e-6:
            raise self.refuse(place, "has branches that do not fill its area", "leave one branch to take the rest")
        return Bridge(place, branches)


def label_of(place: Place) -> str:
    """For a message. A layer is known best by its material."""
    element = place.element
    material = element.stuff.name if isinstance(element, Layer) else ""
    return f"{element.label} (of `{material}`)" if material else element.label


def _warned(model: Model) -> set[object]:
    return set()


def _area(place: Place) -> Magnitude:
    own = None if place.face.is_known else own_area(place.element)
    return (place.face.area if own is None else own) * place.copies


def _resistance(place: Place) -> Magnitude | None:
    element, resistance = place.element, None
    if isinstance(element, Membrane):
        resistance = 0.0
    elif isinstance(element, Layer):
        resistance = element.thickness(element.span) / element.stuff.k
    elif isinstance(element, Lumped):
        value = element.value
        resistance = value.magnitude if value.dimension == R_VALUE else reciprocal(value.magnitude)
    elif isinstance(element, Parallel):
        each = [(_resistance(child), child.element.count) for child in place.children]
        if all(one is not None for one, _ in each):
            resistance = reciprocal(sum(count * reciprocal(one) for one, count in each if count != 0))
    return resistance if is_known(resistance) else None

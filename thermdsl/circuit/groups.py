"""Elements made of others: in series, side by side, and around an axis or a centre."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise
from math import pi
from typing import TYPE_CHECKING

from thermdsl import limits
from thermdsl.circuit import shares
from thermdsl.circuit.elements import Element, element_kind
from thermdsl.circuit.faces import Face
from thermdsl.circuit.materials import Material
from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import ModelError, Span, error
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.model.accepts import Measure
from thermdsl.model.lazy import Lazy
from thermdsl.model.library import Parameter
from thermdsl.model.statements import things_in
from thermdsl.model.things import SubCircuit
from thermdsl.model.values import Value, describe, show
from thermdsl.units.dimension import LENGTH

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.places import Place


class _Parts(Lazy):
    __slots__ = ("group",)

    def __init__(self, group: Group) -> None:
        super().__init__(group.name or group.kind.name, group.span, group.body or group.scope)
        self.group = group

    def compute(self) -> list[tuple[Element | Node, Span]]:
        group = self.group
        parts = group.gather_parts()
        inner = [part for part, _ in parts if isinstance(part, Group) and part.parts]  # a group in itself is a cycle
        group.depth = 1 + max((part.depth for part in inner), default=0)
        group.size = 1 + len(parts) + sum(part.size - 1 for part in inner)
        if group.depth > limits.GROUP_DEPTH:
            message = f"groups stand inside each other past the limit of {limits.GROUP_DEPTH} deep"
            group.model.stop(error("limit", message, self.span, "write a long ladder as chains in a loop"), self.scope)
        return parts


class Group(Element):
    """`depth` and `size` count the levels and the parts in it, once its `parts` are known."""

    depth = size = 0

    @cached_property
    def _parts(self) -> _Parts:
        return _Parts(self)

    @property
    def parts(self) -> list[tuple[Element | Node, Span]]:
        """Its elements and nodes in order, each with the text that puts it there."""
        parts: list[tuple[Element | Node, Span]] = self._parts.get()
        return parts

    @cached_property
    def elements(self) -> list[Element]:
        return [part for part, _ in self.parts if isinstance(part, Element)]

    def gather_parts(self) -> list[tuple[Element | Node, Span]]:
        assert self.body is not None
        parts = [(thing, span) for thing, span in things_in(self.body) if not self._is_aside(thing, span)]
        if not any(isinstance(part, Element) for part, _ in parts):
            raise error("missing-argument", f"{self.label} holds no element", self.span, "put one in its block")
        return parts

    def _is_aside(self, thing: Value, span: Span) -> bool:
        if isinstance(thing, Element | Node):
            return False
        if isinstance(thing, Material) and thing.span == span:
            return True
        hint = "put elements here, such as `layer(...)` or `film(...)`"
        if isinstance(thing, Material):
            hint = f"make a layer of it: `layer({span.text}, thickness)`"
        elif isinstance(thing, SubCircuit):
            hint = f"to be an element, `{thing.kind.name}` must end in an unnamed one"
        raise error("wrong-type", f"a `{self.arguments.signature.name}` cannot hold {describe(thing)}", span, hint)

    @cached_property
    def needs_area(self) -> bool:
        return any(element.needs_area and "area" not in element.arguments for element in self.elements)

    @cached_property
    def is_active(self) -> bool:
        return any(part.is_active for part, _ in self.parts)

    def part(self, name: str) -> Value | None:
        """An element that it uses by name is reached like one that it declares."""
        return next((part for part, span in self.parts if span.text == name), None)

    def divide(self, place: Place) -> list[Face]:
        """The face that each of its elements is offered."""
        raise TypeError(f"{type(self).__name__} does not say how it divides its area")


class Series(Group):
    def gather_parts(self) -> list[tuple[Element | Node, Span]]:
        parts = super().gather_parts()
        for (one, _), (other, span) in pairwise(parts):
            if isinstance(one, Node) and isinstance(other, Node):
                raise nothing_between(one, other, span)
        return parts

    def thickness(self, span: Span) -> Magnitude:
        return sum((element.thickness(span) for element in self.elements), 0.0)

    def divide(self, place: Place) -> list[Face]:
        face = self.inner_face(place)
        faces = []
        for element in self.elements:
            faces.append(face)
            if face.curvature:
                face = face.after(element.thickness(element.span))
        return faces

    def inner_face(self, place: Place) -> Face:
        return place.face

    def conductance(self, place: Place) -> Magnitude:
        return reciprocal(sum((reciprocal(child.conductance) for child in place.children), 0.0))

    def wire(self, wire: Wire, assembly: Assembly) -> None:
        wires = assembly.wire_run(wire.place.stops, wire.place, wire.first, wire.last)
        wire.entering, wire.leaving = wires[0].entering, wires[-1].leaving


class Radial(Series):
    needs_area = False

    def validate(self) -> None:
        _ = self.radius

    @property
    def radius(self) -> Magnitude:
        radius, diameter = self.arguments["radius"], self.arguments["diameter"]
        if radius is None and diameter is None:
            message = f"`{self.arguments.signature.name}` needs its inner `radius` or `diameter`"
            raise error("missing-argument", message, self.arguments.span, "add one, as in `diameter = 50 mm`")
        return radius if diameter is None else diameter / 2

    def inner_face(self, place: Place) -> Face:
        if place.parent and place.offered.curvature:
            message = f"{self.label} has a radius of its own, so it cannot stand in a `cylinder` or `sphere`"
            raise error("misplaced", message, place.span, "make it a `series`")
        radius = self.radius
        area = 2 * pi * radius * self.arguments["length"] if self.curvature == 1 else 4 * pi * radius**2
        return Face(area, True, self.curvature, radius)


class Cylinder(Radial):
    curvature = 1


class Sphere(Radial):
    curvature = 2


class Parallel(Group):
    def gather_parts(self) -> list[tuple[Element | Node, Span]]:
        parts = super().gather_parts()
        for part, span in parts:
            if isinstance(part, Node):
                raise error("misplaced", "a node cannot be a branch of a `parallel`", span, "put it in a `series`")
        return parts

    @cached_property
    def claims(self) -> list[shares.Claim]:
        return shares.claims_of(self)

    def validate(self) -> None:
        _ = self.claims

    def thickness(self, span: Span) -> Magnitude:
        """That of the branches that take up room. A tie or a bridge given in W/K has none to compare."""
        sizes = [(element.thickness(span), element) for element in self.elements]
        first, *others = [
            size for size, element in sizes if size != 0 or (element.needs_area and not element.spans)
        ] or [0.0]
        for other in others:
            if abs(other - first) > 1e-9 * first:
                message = f"the branches of {self.label} are {show(first, LENGTH)} and {show(other, LENGTH)} thick"
                hint = "ask one branch for its `thickness`, or give the thinner one a layer of air"
                raise error("no-single-value", f"{message}, so it has no single thickness", span, hint)
        return first

    def divide(self, place: Place) -> list[Face]:
        return shares.divide(self, place)

    def conductance(self, place: Place) -> Magnitude:
        return sum((child.conductance for child in place.children), 0.0)

    def wire(self, wire: Wire, assembly: Assembly) -> None:
        wires = [assembly.wire(child, wire.first, wire.last) for child in wire.place.children]
        wire.entering, wire.leaving = sum(one.entering for one in wires), sum(one.leaving for one in wires)


def nothing_between(one: Node, other: Node, span: Span) -> ModelError:
    hint = "put an element between them; `resistance(0 K/W)` joins them perfectly"
    return error("bad-chain", f"nothing stands between {one.label} and {other.label}", span, hint)


_POSITIVE_LENGTH = Measure(LENGTH, positive=True)
_RADIUS = Parameter("radius", "the inner radius", _POSITIVE_LENGTH, None, ("r", "r1", "ri", "r_i"), excludes="diameter")
_DIAMETER = Parameter(
    "diameter",
    "the inner diameter",
    _POSITIVE_LENGTH,
    None,
    ("d", "D", "bore", "ID"),
    by_name_only=True,
    excludes="radius",
)
_LENGTH = Parameter("length", "along the axis", _POSITIVE_LENGTH, synonyms=("L", "l", "height"))

ENTRIES = [
    element_kind("series", "elements one after another", Series, opens="group", synonyms=("wall", "stack", "layers")),
    element_kind("parallel", "elements side by side, which divide its area", Parallel, opens="group"),
    element_kind(
        "cylinder",
        "a series around an axis, from the inside out",
        Cylinder,
        _RADIUS,
        _DIAMETER,
        _LENGTH,
        opens="group",
        synonyms=("pipe", "tube"),
    ),
    element_kind("sphere", "a series around a centre, from the inside out", Sphere, _RADIUS, _DIAMETER, opens="group"),
]

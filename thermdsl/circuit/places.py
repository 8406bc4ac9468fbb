"""An element in one spot of the circuit. The same element may stand in several, with another area in each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import nan
from typing import TYPE_CHECKING, NamedTuple

from thermdsl.circuit.elements import Element
from thermdsl.circuit.faces import NOTIONAL, Face
from thermdsl.circuit.groups import Group, Parallel
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.shares import own_area
from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.formula.graph import Magnitude
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.leaves import Probe
from thermdsl.network.readings import Temperature

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly

# Stands for the nodes inside a group that is not there.
ABSENT = -1


class Place:
    """`span` is the text that puts the element here. `stops` are a group's places and nodes, in order.

    `within` is the group that it is part of (its `parent`), or the element whose block holds its chain.
    """

    __slots__ = (
        "_face",
        "_offers",
        "children",
        "element",
        "index",
        "is_connected",
        "parent",
        "span",
        "stops",
        "within",
    )

    def __init__(
        self, element: Element, span: Span, parent: Place | None, within: Place | None, index: int = 0
    ) -> None:
        self.element = element
        self.span = span
        self.parent = parent
        self.within = within
        self.index = index
        self.is_connected = False
        self.stops: list[Place | Node] = []
        self.children: list[Place] = []
        self._face: Face | None = None
        self._offers: list[Face] | None = None

    def walk(self) -> Iterator[Place]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def root(self) -> Place:
        return self.parent.root if self.parent else self

    @property
    def copies(self) -> Magnitude:
        """How many alike stand side by side here, by its own `count` and those of the groups around it."""
        return self.element.count * self.within.copies if self.within else self.element.count

    @property
    def is_absent(self) -> bool:
        """With a count or an area of zero nothing is here, and the joints that would be inside must not float."""
        element = self.element
        if isinstance(element, Parallel) or not element.needs_area:
            return bool(self.copies == 0)
        return bool(self.copies == 0 or self.face.area == 0)

    @property
    def offers(self) -> list[Face]:
        if self._offers is None:
            assert isinstance(self.element, Group)
            self._offers = self.element.divide(self)
        return self._offers

    @property
    def offered(self) -> Face:
        return self.parent.offers[self.index] if self.parent else NOTIONAL

    @property
    def face(self) -> Face:
        """Of one copy, at its first end."""
        if self._face is None:
            self._face = self._find_face()
        return self._face

    def _find_face(self) -> Face:
        element, offered = self.element, self.offered
        area = element.arguments["area"]
        if area is None:
            if not offered.is_known and isinstance(element, Parallel) and (area := own_area(element)) is not None:
                return Face(area)
            return offered
        if offered.curvature and element.thickness(self.span) != 0:
            message = f"in a `cylinder` or `sphere` the radius gives the area, so {element.label} cannot have its own"
            raise error("conflicting-arguments", message, self.span, "leave out its `area`, or give it a `share`")
        return Face(area)

    @property
    def conductance(self) -> Magnitude:
        """In W/K, though over a notional area where none is known."""
        return self.element.conductance(self)

    def without_area(self) -> Place | None:
        """The first place here that needs an area and has none."""
        bare = (place for place in self.walk() if not place.children and place.element.needs_area)
        return next((place for place in bare if not place.face.is_known), None)

    def require_area(self, span: Span | None = None) -> None:
        if (place := self.without_area()) is not None:
            raise place.missing_area(span)

    def missing_area(self, span: Span | None) -> ModelError:
        root = self.root
        hint = "add one to its arguments, such as `area = 1 m²`"
        hint += "; `U` and `R_value` need none" if span else ""
        notes = [] if root is self else [Note(self.span, "this needs it")]
        return error("missing-area", f"{root.element.label} has no area", span or root.span, hint, notes)

    def require_connection(self, span: Span) -> None:
        if self.is_connected:
            return
        if self.element.model.layout_failed:
            raise AlreadyReported
        root = self.root.element
        hint = f"connect it: `inside -> {root.name or '...'} -> outside`"
        raise error("not-connected", f"{root.label} is connected nowhere, so it has no flow or temperature", span, hint)

    def end_temperatures(self, span: Span | None = None) -> tuple[Magnitude, Magnitude]:
        self.require_connection(span or self.element.span)
        return EndTemperature(self, is_last=False), EndTemperature(self, is_last=True)


@dataclass(frozen=True)
class EndTemperature(Probe):
    place: Place
    is_last: bool

    def bind(self, assembly: Assembly) -> Magnitude:
        wire = assembly.wires[self.place]
        return nan if wire.first == ABSENT else Temperature(wire.last if self.is_last else wire.first)

    def for_law(self) -> Magnitude:
        return self


class Junction(NamedTuple):
    """A node in one spot. One that is declared inside an element is a junction for each `place` of that element."""

    node: Node
    place: Place | None

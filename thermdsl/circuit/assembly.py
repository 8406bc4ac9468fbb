"""Lowers a whole model to one network, and remembers which part of it each node and link came from."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from thermdsl.circuit.layout import Layout, owner_of
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import ABSENT, Junction, Place
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude, substitute
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.leaves import Probe
from thermdsl.model.model import Model
from thermdsl.network.builder import NetworkBuilder

_SHORT = float("inf")
# The key of a choice: the only things to lower, which stand apart from the circuit.
ALONE = "alone"


class Wire:
    """A place as it is lowered: its end nodes, and formulas for the heat entering the first and leaving the last.

    `link` is its one link, if it is no more than that. `cuts` are a layer's inner nodes.
    """

    __slots__ = ("cuts", "entering", "first", "last", "leaving", "link", "place")

    def __init__(self, place: Place, first: int, last: int) -> None:
        self.place = place
        self.first = first
        self.last = last
        self.entering: Magnitude = 0.0
        self.leaving: Magnitude = 0.0
        self.link: int | None = None
        self.cuts: list[int] = []


class Patch(NamedTuple):
    """The nodes that one thing, such as a grid, added by itself.

    `name` describes any of them for a message, by its index. `rows` names those that have a row in the matrix.
    """

    nodes: range
    span: Span
    name: Callable[[int], str]
    rows: Callable[[], dict[int, str]]


@dataclass(frozen=True)
class Lowering:
    """A model and the choices for lowering it, such as each grid's mesh. Whoever reads a choice picks its key."""

    model: Model
    choices: Mapping[Any, Any] = field(default_factory=dict)

    def choosing(self, choices: Mapping[Any, Any]) -> Lowering:
        return Lowering(self.model, {**self.choices, **choices})

    def assemble(self) -> Assembly:
        return Assembly(self.model, self.choices)


class Assembly:
    """Reports all that cannot be lowered, and then raises `AlreadyReported`. `parts` is for things' own records."""

    def __init__(self, model: Model, choices: Mapping[Any, Any]) -> None:
        self.model = model
        self.choices = choices
        self.layout = layout = model.shared(Layout)
        self.builder = NetworkBuilder()
        self.junctions: dict[Junction, int] = {}
        self.wires: dict[Place, Wire] = {}
        self.link_places: dict[int, Place] = {}
        self.patches: list[Patch] = []
        self.parts: dict[Any, Any] = {}
        self._plain_nodes: dict[Node, int] = {}
        sound = True
        for route in () if ALONE in choices else layout.routes:
            if route.within is None or route.within.copies != 0:
                sound &= model.attempt(model.top, self.wire_run, route.stops, route.within, None, None, route.span)
        for thing in choices.get(ALONE, model.things):
            if type(thing) is Node:
                if (thing.is_active or thing.is_attached) and not owner_of(thing.scope.block):
                    self.index_of(thing)
            elif not thing.is_element:
                sound &= model.attempt(thing.scope, thing.lower, self)
        for junction in () if ALONE in choices else layout.read:
            self._add(junction)
        if not sound:
            raise AlreadyReported
        self.network = self.builder.build(self.bind)

    def bind(self, formula: Magnitude) -> Magnitude:
        """The formula with its probes replaced by readings of the network."""
        return substitute(formula, lambda leaf: leaf.bind(self) if isinstance(leaf, Probe) else leaf)

    def index_of(self, node: Node, span: Span | None = None, within: Place | None = None) -> int:
        index = self._plain_nodes.get(node)
        if index is None:
            junction = self.layout.junction(node, span or node.span, within)
            index = self._add(junction)
            if junction.place is None:
                self._plain_nodes[node] = index
        return index

    def _add(self, junction: Junction) -> int:
        if junction not in self.junctions:
            builder, arguments = self.builder, junction.node.arguments
            index = self.junctions[junction] = builder.add_nodes()
            copies = junction.place.copies if junction.place else 1.0
            if "T" in arguments:
                builder.hold(index, arguments["T"])
            if "heat" in arguments:
                builder.add_heat(index, arguments["heat"] * copies)
            if "capacity" in arguments:
                builder.add_capacity(index, arguments["capacity"] * copies)
            if "initial" in arguments:
                builder.start_at(index, arguments["initial"])
        return self.junctions[junction]

    def link(self, wire: Wire, first: int, last: int, conductance: Magnitude) -> int:
        link = self.builder.link(first, last, conductance)
        self.link_places[link] = wire.place
        return link

    def wire(self, place: Place, first: int, last: int) -> Wire:
        wire = self.wires[place] = Wire(place, first, last)
        if place.parent is None and (place.children or place.element.needs_area):
            place.require_area()
        if place.is_absent:
            self.wires.update({inner: Wire(inner, ABSENT, ABSENT) for inner in place.walk() if inner is not place})
        else:
            place.element.wire(wire, self)
        return wire

    def wire_run(
        self,
        stops: list[Place | Node],
        within: Place | None,
        first: int | None,
        last: int | None,
        span: Span | None = None,
    ) -> list[Wire]:
        """Wires places end to end, through the nodes among them. An end that is not given is a new node."""
        wires: list[Wire] = []
        here = first
        for position, stop in enumerate(stops):
            if isinstance(stop, Node):
                index = self.index_of(stop, span, within)
                if here is not None and here != index:
                    self._join(here, index, within)
                here = index
                continue
            following = stops[position + 1] if position + 1 < len(stops) else None
            start = self.builder.add_nodes() if here is None else here
            if isinstance(following, Node):
                here = self.index_of(following, span, within)
            else:
                here = last if following is None and last is not None else self.builder.add_nodes()
            wires.append(self.wire(stop, start, here))
        if last is not None and here is not None and here != last:
            self._join(here, last, within)
        return wires

    def _join(self, one: int, other: int, place: Place | None) -> None:
        """A node at the very end of a series is that end."""
        link = self.builder.link(one, other, _SHORT)
        if place is not None:
            self.link_places[link] = place

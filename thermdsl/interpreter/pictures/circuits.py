"""The circuit around a node, as points and the branches between them."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from thermdsl.circuit.groups import Parallel
from thermdsl.circuit.layout import Layout
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import EndTemperature, Junction, Place
from thermdsl.circuit.results import EndFlow, NodeSupply, NodeTemperature
from thermdsl.circuit.tables import name_of
from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Magnitude, is_known, reciprocal
from thermdsl.grid import probes
from thermdsl.grid.results import facing
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import Outcomes
from thermdsl.interpreter.pictures.records import Branch, Circuit, Point
from thermdsl.interpreter.pictures.review import parts_of
from thermdsl.interpreter.pictures.sketches import Sketch, number
from thermdsl.model.actions import Item
from thermdsl.model.things import Thing

# Groups are opened if that gives so few branches. Of a circuit that is too large, only the part that
# fixed nodes bound is shown, or if that is too large as well, the nearest branches.
_MOST_OPENED, _MOST_WHOLE, _NEAREST = 12, 40, 20


class _Link(NamedTuple):
    """Places end to end, or none for a grid's surface. An end is a junction, a grid, or a joint's temperature."""

    places: tuple[Place, ...]
    first: Hashable
    last: Hashable


class _Wiring:
    """All the model's links. Unless it `opens` every group, it shows no more than its nodes call for."""

    def __init__(self, layout: Layout, span: Span, opens: bool) -> None:
        self.layout, self.span, self.opens = layout, span, opens
        self._same: dict[Hashable, Hashable] = {}
        routes = [route for route in layout.routes if route.within is None or route.within.copies != 0]
        grids = [thing for thing in layout.model.things if isinstance(thing, Grid) and thing.body]
        self._reached = {stop for route in routes for stop in route.stops if isinstance(stop, Node)}
        links = [link for route in routes for link in self._run(route.stops, route.within, None, None)]
        links += [_Link((), layout.junction(node, span), grid) for grid in grids for node in grid.layout.terminals]
        self.links = [_Link(places, self._one(first), self._one(last)) for places, first, last in links]
        self.links = self.links if opens else _without_joints(self.links)
        self.at: dict[Hashable, list[_Link]] = defaultdict(list)
        for link in self.links:
            self.at[link.first].append(link)
            self.at[link.last].append(link)

    def _one(self, end: Hashable) -> Hashable:
        while end in self._same:
            end = self._same[end]
        return end

    def _run(self, stops: list[Any], within: Place | None, first: Hashable, last: Hashable) -> Iterator[_Link]:
        here = first
        for position, stop in enumerate(stops):
            if isinstance(stop, Node):
                junction = self.layout.junction(stop, self.span, within)
                self._join(here, junction)
                here = junction
                continue
            start = EndTemperature(stop, is_last=False) if here is None else here
            here = last if position == len(stops) - 1 and last is not None else EndTemperature(stop, is_last=True)
            yield from self._links(stop, start, here)
        self._join(last, here)

    def _join(self, one: Hashable, other: Hashable) -> None:
        """Two ends are one point. A node that is held or heated is the one to name it."""
        one, other = self._one(one), self._one(other)
        if one is not None and one != other:
            lesser, greater = sorted([other, one], key=_standing)
            self._same[lesser] = greater

    def _links(self, place: Place, first: Hashable, last: Hashable) -> Iterator[_Link]:
        if place.is_absent:
            return
        nodes = (stop for inner in place.walk() for stop in inner.stops if isinstance(stop, Node))
        is_reached = any(node in self._reached or node.is_active or node.is_attached for node in nodes)
        if not place.children or not (self.opens or is_reached):
            yield _Link((place,), first, last)
        elif isinstance(place.element, Parallel):
            yield from (link for child in place.children for link in self._links(child, first, last))
        else:
            yield from self._run(place.stops, place, first, last)

    def around(self, things: set[Thing]) -> tuple[list[_Link], int]:
        """The links of the things' circuit, nearest first, and how many come before those beyond a fixed node."""
        own = [link for link in self.links if things & _things_of(link)]
        ends: list[Hashable] = [end for end in self.at if isinstance(end, Junction) and end.node in things]
        ends = ends or [end for link in own for end in (link.first, link.last)]
        found, seen, later = dict.fromkeys(own), set(ends), list[Hashable]()
        near = 0
        while ends:
            for end in ends:
                for link in self.at[end]:
                    found[link] = None
                    for other in (other for other in (link.first, link.last) if other not in seen):
                        seen.add(other)
                        (later if isinstance(other, Junction) and other.node.is_fixed else ends).append(other)
            ends, later, near = later, [], near or len(found)
        return list(found), near


def _without_joints(links: list[_Link]) -> list[_Link]:
    """Links that follow one another, with no node or fork between them, become one."""
    uses = Counter(end for link in links for end in (link.first, link.last))
    joined: list[_Link] = []
    for link in links:
        if (
            joined
            and isinstance(link.first, EndTemperature)
            and uses[link.first] == 2
            and joined[-1].last is link.first
        ):
            joined[-1] = _Link(joined[-1].places + link.places, joined[-1].first, link.last)
        else:
            joined.append(link)
    return joined


def _standing(end: Hashable) -> int:
    return 1 + end.node.is_active + end.node.is_fixed if isinstance(end, Junction) else 0


def _things_of(link: _Link) -> set[Thing]:
    things: set[Thing] = {end.node for end in (link.first, link.last) if isinstance(end, Junction)}
    for part in link.places:
        for place in part.walk():
            things.update([place.element, *(stop for stop in place.stops if isinstance(stop, Node))])
        around = part.parent
        while around is not None:
            things.add(around.element)
            around = around.parent
    return things


class CircuitSketch(Sketch):
    def __init__(self, item: Item) -> None:
        super().__init__(item)
        layout, things = item.value.model.shared(Layout), set(parts_of(item.value))
        for opens in (True, False):
            self.wiring = _Wiring(layout, item.span, opens)
            links, near = self.wiring.around(things)
            if len(links) <= _MOST_OPENED:
                break
        if not links:
            message = f"nothing is left of the circuit around {item.value.label}"
            raise error("not-connected", message, item.span, "give its elements a count and an area above zero")
        self.whole = links
        shown = set(links[: next((count for count in (len(links), near) if count <= _MOST_WHOLE), _NEAREST)])
        self.links = [link for link in self.wiring.links if link in shown]
        self.notes = [f"The {len(shown)} nearest of the circuit's {len(links):,} branches."] * (len(links) > len(shown))
        ends = dict.fromkeys(end for link in self.links for end in (link.first, link.last))
        self.points = {end: self._measures_of_point(end) for end in ends}
        self.branches = [self._measures_of_link(link) for link in self.links]
        self.needs += [size for sizes in (*self.points.values(), *self.branches) for size in sizes if size is not None]

    def serves(self, item: Item) -> bool:
        """Whether it shows that too. The members of a list or a family get one picture for each circuit."""
        return not (self._in_whole if item.span == self.item.span else self._shown).isdisjoint(parts_of(item.value))

    @cached_property
    def _shown(self) -> set[Thing]:
        return {thing for link in self.links for thing in _things_of(link)}

    @cached_property
    def _in_whole(self) -> set[Thing]:
        return {thing for link in self.whole for thing in _things_of(link)}

    def _measures_of_point(self, end: Any) -> tuple[Magnitude, Magnitude]:
        """Its temperature, and the heat that enters the circuit there."""
        if isinstance(end, Grid):
            made = end.layout.heat_made() if end.layout.sources else None
            return probes.MeanTemperature(end, tuple(end.layout.cells)), made
        if not isinstance(end, Junction):
            return end, None
        heat = end.node.arguments["heat"]
        heat = heat if heat is None or end.place is None else heat * end.place.copies
        return NodeTemperature(end), NodeSupply(end) if end.node.is_fixed else heat

    def _measures_of_link(self, link: Any) -> tuple[Magnitude, Magnitude, Magnitude]:
        """Its resistance, and the heat entering and leaving it."""
        if places := link.places:
            resistance = sum(reciprocal(place.conductance) for place in places)
            return resistance, EndFlow(places[0], is_last=False), EndFlow(places[-1], is_last=True)
        grid = link.last
        boundaries = facing(grid, link.first.node, self.item.span)
        flow = float("nan") if grid.unbounded_at(boundaries) else probes.Inflow(grid, boundaries)
        return None, flow, flow

    def picture(self, outcome_of: Outcomes) -> Circuit:
        def value(size: Magnitude) -> Any:
            return None if size is None else number(outcome_of(size))

        order = {end: position for position, end in enumerate(self.points)}
        points = [self._point(end, value(temperature), value(heat)) for end, (temperature, heat) in self.points.items()]
        branches = [
            Branch(_name(places), order[first], order[last], value(size), value(into), value(out), not is_known(size))
            for (places, first, last), (size, into, out) in zip(self.links, self.branches, strict=True)
        ]
        return Circuit(self.item.span, f"circuit of {self.item.label}", points, branches, self.notes)

    def _point(self, end: Hashable, temperature: float, heat: float | None) -> Point:
        hidden = len(set(self.wiring.at[end]) - set(self.links))
        if isinstance(end, Grid):
            return Point(end.name or "grid", "grid", temperature, heat, hidden)
        if isinstance(end, Junction):
            return Point(end.node.name, "fixed" if end.node.is_fixed else "free", temperature, heat, hidden)
        return Point("", "free", temperature, heat, hidden)


def _name(places: tuple[Place, ...]) -> str:
    return " + ".join(filter(None, map(_name_of_one, places)))


def _name_of_one(part: Place) -> str:
    name = part.element.name if part.parent is None and part.element.name else name_of(part)
    name = "" if name in ("resistance", "conductance") else name
    return name if part.element.count == 1 else f"{float(part.element.count):g} × {name or 'alike'}"

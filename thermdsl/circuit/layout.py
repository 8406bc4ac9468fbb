"""Where every element and node stands: the chains, and the groups that no chain reaches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from thermdsl.circuit.elements import Element
from thermdsl.circuit.groups import Group, Series, nothing_between
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import Junction, Place
from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.model import budgets
from thermdsl.model.declarations import Declared
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.model import Model
from thermdsl.model.scopes import Block
from thermdsl.model.statements import Chained
from thermdsl.model.things import SubCircuit
from thermdsl.model.values import Value, describe

Stops = list[tuple[Element | Node, Span]]


class Route(NamedTuple):
    """A chain, or a series that is reached only by its own nodes. It stands `within` the element that declares it."""

    stops: list[Place | Node]
    within: Place | None
    span: Span


def layout_of(model: Model, span: Span) -> Layout:
    if not model.is_laid_out:
        message = "this needs the circuit's layout, and the layout depends on this"
        raise error("cycle", message, span, "decide what to declare from plain values, not from results")
    return model.shared(Layout)


def owner_of(block: Block | None) -> Element | None:
    """The innermost element that this block belongs to."""
    while block is not None and not isinstance(block.owner, Element):
        block = block.outer
    return block.owner if block else None  # type: ignore[return-value]


class Layout:
    """`read` holds the junctions whose temperature is asked for."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.routes: list[Route] = []
        self.places: dict[Element, list[Place]] = defaultdict(list)
        self.read: dict[Junction, None] = {}
        self._side_chains: dict[Element | None, list[tuple[Stops, Chained]]] = defaultdict(list)
        self._held: set[Element] = set()
        for chain in model.chains:
            self._try(chain.scope.block, self._enter_chain, chain)
        elements = [thing for thing in model.things if isinstance(thing, Element)]
        for group in elements:
            if isinstance(group, Group):
                self._try(group.scope.block, lambda sound: self._held.update(sound.elements), group)
        for stops, chain in self._side_chains[None]:
            self._try(chain.scope.block, self._route, stops, None, chain.span)
        self.loose = [element for element in elements if element not in self._held]
        for element in self.loose:
            self._try(element.scope.block, self._place, element, element.span, None, None)
        self._connect_by_inner_nodes()

    def _try(self, block: Block, work: Callable[..., object], *arguments: object) -> None:
        if not self.model.attempt(block, work, *arguments):
            self.model.layout_failed = True

    def _enter_chain(self, chain: Chained) -> None:
        stops: Stops = []
        for link in chain.links:
            thing, span = link.get(), link.syntax.head if isinstance(link, Declared) else link.span
            if isinstance(thing, Element):
                self._held.add(thing)
            elif not isinstance(thing, Node):
                raise _not_a_link(thing, span)
            stops.append((thing, span))
        for (end, span), verb in ((stops[0], "start"), (stops[-1], "end")):
            if not isinstance(end, Node):
                hint = f"put a node {'before' if verb == 'start' else 'after'} it; to join elements, use a `series`"
                raise error("bad-chain", f"a chain must {verb} at a node; this is {end.noun}", span, hint)
        for (one, _), (other, span) in pairwise(stops):
            if isinstance(one, Node) and isinstance(other, Node):
                raise nothing_between(one, other, span)
        block = chain.scope.block
        self._side_chains[owner_of(block) if block.outer else None].append((stops, chain))

    def _route(self, stops: Stops, within: Place | None, span: Span) -> None:
        placed = [stop if isinstance(stop, Node) else self._place(stop, at, None, within) for stop, at in stops]
        self.routes.append(Route(placed, within, span))
        for stop in placed:
            if type(stop) is Place:
                self._connect(stop)

    def _connect(self, root: Place) -> None:
        for place in root.walk() if root.children else (root,):
            place.is_connected = True
            for stops, chain in self._side_chains.get(place.element, ()):
                if any(around.element is place.element for around in _outward(place.within)):
                    raise error(
                        "cycle", f"{place.element.label} is connected inside itself", chain.span, "move the chain"
                    )
                self._route(stops, place, chain.span)

    def _place(self, element: Element, span: Span, parent: Place | None, within: Place | None) -> Place:
        place = Place(element, span, parent, within, len(parent.children) if parent else 0)
        self.model.spend(budgets.PLACES, 1, span, element.scope)
        if isinstance(element, Group):
            self.model.foresee(budgets.PLACES, element.size, span, element.scope)
            for part, at in element.parts:
                place.stops.append(stop := part if isinstance(part, Node) else self._place(part, at, place, place))
                if isinstance(stop, Place):
                    place.children.append(stop)
        self.places[element].append(place)
        return place

    def _connect_by_inner_nodes(self) -> None:
        """A loose series joins the circuit if a chain reaches a node in it, or if it begins and ends with one."""
        for element in self.loose:
            if isinstance(element, Series) and not element.is_copied and self.places[element]:
                ends = [element.parts[0][0], element.parts[-1][0]]
                if all(isinstance(end, Node) for end in ends) and any(end.is_active for end in ends):
                    self._connect_loose(element)
        for route in self.routes:  # which grows
            for stop in route.stops:
                if type(stop) is Node and stop.scope.block.outer and (owner := owner_of(stop.scope.block)):
                    self._try(stop.scope.block, self._connect_loose, owner)

    def _connect_loose(self, element: Element) -> None:
        places = self.places[element]
        if len(places) == 1 and not places[0].is_connected:
            root = places[0].root
            self.routes.append(Route([root], None, root.span))
            self._connect(root)

    def candidates(self, element: Element) -> list[Place]:
        """Its places in the circuit, or if it has none there, in loose groups."""
        places = self.places[element]
        if not places:
            if self.model.layout_failed:
                raise AlreadyReported
            places = [self._place(element, element.span, None, None)]
        return [place for place in places if place.is_connected] or places

    def only_place(self, element: Element, span: Span) -> Place:
        """Its one place in the circuit."""
        first, *others = self.candidates(element)
        first.require_connection(span)
        if others:
            raise _several_places(element, [first, *others], span, "")
        return first

    def wherever(self, element: Element, span: Span, find: Callable[[Place], Magnitude]) -> Magnitude:
        """What `find` gives, which must be the same in all the element's places."""
        places = self.candidates(element)
        first, *others = [find(place) for place in places]
        for other in others:
            if not (is_known(first) and is_known(other) and (other == first or abs(other - first) <= 1e-12 * first)):
                raise _several_places(element, places, span, ", and this differs between them")
        return first

    def junction(self, node: Node, span: Span, within: Place | None = None) -> Junction:
        block = node.scope.block
        owner = owner_of(block) if block.outer else None
        if owner is None:
            return Junction(node, None)
        place = next((place for place in _outward(within) if place.element is owner), None)
        return Junction(node, place or self.only_place(owner, span))


def _outward(place: Place | None) -> list[Place]:
    return [place, *_outward(place.within)] if place else []


def _not_a_link(thing: Value, span: Span) -> ModelError:
    hint = "a chain joins nodes through elements, such as `layer(...)` or `film(...)`"
    if isinstance(thing, SubCircuit):
        hint = (
            f"`{thing.kind.name}` does not end in an unnamed element; pass it nodes, or name one of its own with a dot"
        )
    return error("bad-chain", f"this is {describe(thing)}, which cannot stand in a chain", span, hint)


def _several_places(element: Element, places: list[Place], span: Span, detail: str) -> ModelError:
    spans = [place.span for place in places]
    if spans[0] == spans[1]:
        spans = [place.root.span for place in places]
    notes = [Note(at, "it stands here") for at in list(dict.fromkeys(spans))[:4]]
    name = (places[0].root.element if spans[0] != places[0].span else element).name or "original"
    hint = f"give each place a named copy, as in `{name} first()`, and ask that"
    return error("several-places", f"{element.label} stands in {len(places)} places{detail}", span, hint, notes)

"""The nodes that an element's two ends are."""

from thermdsl.circuit.groups import Parallel, Series
from thermdsl.circuit.layout import Layout
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import Place


def end_nodes(place: Place, layout: Layout) -> tuple[list[Node], list[Node]]:
    """Those at the first end of a connected place and those at its last, each with its own before its neighbours."""
    first, last = (own_nodes(place, end) + _nodes_beyond(place, end, layout) for end in (0, -1))
    return first, last


def own_nodes(place: Place, end: int) -> list[Node]:
    """The nodes that a series declares at its very start (0) or its very end (-1)."""
    if not isinstance(place.element, Series):
        return []
    stop = place.stops[end]
    return ([stop] if isinstance(stop, Node) else []) + own_nodes(place.children[end], end)


def _nodes_beyond(place: Place, end: int, layout: Layout) -> list[Node]:
    parent = place.parent
    if parent is not None and isinstance(parent.element, Parallel):
        return _nodes_beyond(parent, end, layout)
    stops = parent.stops if parent else next(route.stops for route in layout.routes if place in route.stops)
    position = stops.index(place)
    beyond = stops[position + 1 :] if end else stops[:position][::-1]
    nodes = [stop for stop in beyond[:1] if isinstance(stop, Node)]
    return nodes + (_nodes_beyond(parent, end, layout) if parent and len(beyond) == len(nodes) else [])

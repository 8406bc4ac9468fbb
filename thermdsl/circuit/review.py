"""Judges the circuit as a whole, once all of it is known."""

from collections import Counter

from thermdsl.circuit.elements import Element
from thermdsl.circuit.groups import Parallel
from thermdsl.circuit.layout import Layout, owner_of
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import EndTemperature, Place
from thermdsl.diagnostics import error, warning
from thermdsl.model.actions import Print, all_actions
from thermdsl.model.leaves import leaves_within
from thermdsl.model.model import Model
from thermdsl.model.sheets import magnitudes_of
from thermdsl.model.things import Thing


def review_circuit(model: Model) -> None:
    layout = model.shared(Layout)
    for element, places in list(layout.places.items()):
        for place in places if element.body or "share" in element.arguments.given else ():
            model.attempt(element.scope, _check_place, place)
    for element in layout.loose:
        model.attempt(element.scope, _check_loose, element)
    if not model.failed:
        _warn_of_idle_nodes(layout)


def _check_place(place: Place) -> None:
    element = place.element
    in_parallel = place.parent is not None and isinstance(place.parent.element, Parallel)
    if "share" in element.arguments and not in_parallel and (place.parent or place.is_connected):
        message = f"{element.label} has a `share`, but does not stand directly in a `parallel`"
        raise error("misplaced", message, place.span, "give the `share` to the branch itself, or give this an `area`")
    if place.children and place.face.is_known:
        _ = [child.face for child in place.children]
    elif element.curvature:
        _ = place.offers


def _check_loose(element: Element) -> None:
    model, block = element.model, element.scope.block
    if not element.name and block.use is not None:
        message = f"this `{element.kind.name}` is joined to nothing: a `define` is only the element that it ends in"
        raise error("misplaced", message, element.span, "put the elements together in a `series` or a `parallel`")
    if model.failed or element.is_used or not _is_own(element) or model.shared(Layout).places[element][0].is_connected:
        return
    if model.chains or any(isinstance(action, Print) for action in all_actions(model.actions)):
        hint = f"connect it, as in `a -> {element.name or '...'} -> b`, or remove it"
        if not any(_reaches_into(thing, element) for thing in model.shared(_used_things)):
            model.warn(
                warning("unused", f"{element.label} is connected nowhere and never used", element.span, hint), block
            )


def _used_things(model: Model) -> list[Thing]:
    return [thing for thing in model.things if thing.is_used and thing.scope.block.outer]


def _reaches_into(thing: Thing, element: Element) -> bool:
    """Whether a used thing lies in this unnamed group, which is then used too."""
    block = thing.scope.block
    while block.outer is not None and block.owner is not element:
        block = block.outer
    return block.owner is element and not element.name


def _is_own(thing: Thing) -> bool:
    """What an imported file declares is on offer, and need not be used."""
    return thing.span.source is thing.model.program.main.source


def _warn_of_idle_nodes(layout: Layout) -> None:
    model = layout.model
    links: Counter[Node] = Counter()
    beside: dict[Node, Place] = {}
    for route in layout.routes:
        stops = route.stops
        for position, stop in enumerate(stops):
            if isinstance(stop, Node):
                is_end = position in (0, len(stops) - 1)
                links[stop] += 1 if is_end else 2
                if is_end and isinstance(neighbour := stops[1 if position == 0 else -2], Place):
                    beside[stop] = neighbour
    for node in model.things:
        if type(node) is not Node or links[node] > 1 or node.is_attached or node.is_read or not _is_own(node):
            continue
        if owner_of(node.scope.block) is not None:
            continue
        if not links[node] and not node.is_used:
            message = f"{node.label} is connected nowhere and never used"
            model.warn(warning("unused", message, node.span, "connect it with `->`, or remove it"), node.scope)
        elif links[node] and not node.is_active and not _has_a_purpose(beside[node], model):
            message = f"{node.label} is a dead end: no heat flows to it, and nothing reads it"
            hint = "give it a temperature `T`, or connect it onward"
            model.warn(warning("dead-end", message, node.span, hint), node.scope)


def _has_a_purpose(place: Place, model: Model) -> bool:
    """An adiabatic end is meant if the element before it makes or stores heat, or has its temperatures asked for."""
    return place.element.is_active or place in model.shared(_places_read)


def _places_read(model: Model) -> set[Place]:
    actions = [action for action in all_actions(model.actions) if isinstance(action, Print)]
    sizes = [size for one in actions for _, shown in one.shown for size in magnitudes_of(shown)]
    return {leaf.place.root for leaf in leaves_within(sizes) if isinstance(leaf, EndTemperature)}

"""Sorts what each `plot` lists into numbers and things, and refuses what has no picture."""

from thermdsl.building.glaser import Glaser
from thermdsl.circuit.elements import Element
from thermdsl.circuit.layout import Layout, owner_of
from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import error
from thermdsl.grid.things import Grid, Painter
from thermdsl.model.actions import Item, Plot, analyses_around, check_answerable
from thermdsl.model.model import Model
from thermdsl.model.scopes import Family
from thermdsl.model.sheets import Line, Sheet, magnitudes_of
from thermdsl.model.things import SubCircuit, Thing
from thermdsl.model.values import Quantity, Truth, describe

_WHAT_HAS_A_PICTURE = "plot a result, a wall, a grid, or a node for the circuit that it is in"


def review_plot(plot: Plot) -> None:
    sound = [plot.scope.model.attempt(plot.scope, _sort, plot, item) for item in plot.items]
    if all(sound) and not (plot.shown or plot.subjects):
        raise error("wrong-type", "there is nothing to draw here", plot.span, _WHAT_HAS_A_PICTURE)


def _sort(plot: Plot, item: Item) -> None:
    value = item.value
    if isinstance(value, Family):
        for index, member in value.members.items():
            _sort(plot, item._replace(label=f"{item.label}[{index}]", value=member.get()))
    elif isinstance(value, list):
        for position, one in enumerate(value, 1):
            _sort(plot, item._replace(label=f"{item.label}[{position}]", value=one))
    elif isinstance(value, str):
        plot.title = value
    elif isinstance(value, Quantity):
        _add(plot, item, Line(item.label, value, item.unit))
    elif isinstance(value, Sheet):
        _add(plot, item, value._replace(label=item.label))
    elif isinstance(value, Glaser):
        value.dew_line(1)  # so that a wall which the method does not fit is refused
        _sort_thing(plot, item, value.wall.element)
    elif isinstance(value, Node | Element | Grid | SubCircuit):
        _sort_thing(plot, item, value)
    else:
        hint = f"plot `if({item.label}, 1, 0)`" if isinstance(value, Truth) else _WHAT_HAS_A_PICTURE
        hint = f"plot {value.grid.label}, or a result of this part" if isinstance(value, Painter) else hint
        raise error("wrong-type", f"{describe(value)} cannot be plotted", item.span, hint)


def _add(plot: Plot, item: Item, shown: Line | Sheet) -> None:
    check_answerable(magnitudes_of(shown), item.span, plot.scope)
    plot.shown.append((item.span, shown))


def _sort_thing(plot: Plot, item: Item, thing: Thing) -> None:
    many = [block for block in analyses_around(plot.scope) if block.reduces or block.kind.name == "sweep"]
    if many and isinstance(thing, Node):
        return _add(plot, item, Line(f"{item.label}.T", thing.result("T", item.span)))
    for block in many:
        if not (block.runs_in_time and (is_layered(thing) or isinstance(thing, Grid))):
            example = "Q(node)" if isinstance(thing, Grid) else "Q" if isinstance(thing, Element) else "node.T"
            hint = f"plot a result of it, such as `{item.label}.{example}`, or move this line out of the block"
            message = f"{thing.label} has no single picture in a `{block.kind.name}`"
            raise error("no-single-value", message, item.span, hint)
    if not isinstance(thing, Grid) and not is_layered(thing):
        _require_connection(thing, item)
    plot.subjects.append(item)
    return None


def is_layered(thing: Thing) -> bool:
    """Whether an element is drawn as a wall: it has thickness, and is not a set of whole walls side by side."""
    return isinstance(thing, Element) and _is_thick(thing) and len(_own_areas(thing)) < 2


def _is_thick(element: Element) -> bool:
    parts = getattr(element, "elements", ())
    return any(map(_is_thick, parts)) if parts else "thickness" in element.arguments


def _own_areas(element: Element) -> list[Element]:
    branches = getattr(element, "claims", ())
    return [claim.element for claim in branches if claim.sort == "area" or claim.element.curvature]


def parts_of(thing: Thing) -> list[Thing]:
    """The thing itself, or all that a sub-circuit declares."""
    if not isinstance(thing, SubCircuit):
        return [thing]

    def is_inside(part: Thing) -> bool:
        block = part.scope.block
        while block.outer is not None and block not in thing.blocks:
            block = block.outer
        return block in thing.blocks

    return list(filter(is_inside, thing.model.things))


def _require_connection(thing: Thing, item: Item) -> None:
    model = thing.model
    if model.failed:
        return
    layout, linked = model.shared(Layout), model.shared(_linked_nodes)
    for part in parts_of(thing):
        holder = part if isinstance(part, Element) else owner_of(part.scope.block)
        if holder is not None and any(place.is_connected for place in layout.places.get(holder, ())):
            return
        if isinstance(part, Node) and (part in linked or part.is_attached):
            return
    message = f"{thing.label} is connected nowhere, so there is no circuit to draw"
    raise error("not-connected", message, item.span, "connect it with `->`")


def _linked_nodes(model: Model) -> set[Node]:
    return {stop for route in model.shared(Layout).routes for stop in route.stops if isinstance(stop, Node)}

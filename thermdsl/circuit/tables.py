"""The tables that `print element`, and a model with no `print`, show."""

from collections.abc import Callable, Iterator

from thermdsl.circuit.elements import Element
from thermdsl.circuit.groups import Parallel
from thermdsl.circuit.layers import Layer
from thermdsl.circuit.layout import Layout, layout_of
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import Junction, Place
from thermdsl.circuit.results import EndFlow, NodeSupply, temperature_of, transmittance_at
from thermdsl.diagnostics import ModelError, Span
from thermdsl.formula import operations
from thermdsl.formula.graph import Magnitude, apply, reciprocal
from thermdsl.model.model import Model
from thermdsl.model.sheets import Cell, Sheet
from thermdsl.model.values import Quantity, absolute_temperature
from thermdsl.units import dimension as of
from thermdsl.units.dimension import Dimension
from thermdsl.units.reader import read_unit


def element_table(element: Element, label: str, span: Span) -> Sheet:
    """A row for each part, then the total. Flows and temperatures are there if it has one place in the circuit."""
    places = layout_of(element.model, span).candidates(element)
    root = places[0]
    is_solved = root.is_connected and len(places) == 1 and root.root.without_area() is None
    per_area = root.without_area() is not None

    def resistance(place: Place) -> Quantity:
        if per_area:
            return Quantity(reciprocal(transmittance_at(place, span)), of.R_VALUE)
        return Quantity(reciprocal(place.conductance), of.RESISTANCE)

    def row(name: str, place: Place, part: Magnitude | None) -> list[Cell]:
        thickness = _if_any(lambda: place.element.thickness(span), of.LENGTH)
        share = None if part is None else Quantity(part, unit=read_unit("%"))
        cells: list[Cell] = [name, thickness, resistance(place), share]
        return cells + _solved_cells(place) if is_solved else cells

    total = reciprocal(root.conductance)
    rows = [row("  " * depth + name_of(place), place, _part_of(place, total)) for place, depth in _parts(root, 0)]
    rows.append(row("total" if rows else name_of(root), root, 1.0))
    headings = ["element", "thickness", "R_value" if per_area else "R", "of total"]
    if is_solved:
        return Sheet(label, [*headings, "Q", "T_from", "T_to"], rows)
    return Sheet(label, headings, rows, _why_unsolved(places) if root.is_connected else ())


def _why_unsolved(places: list[Place]) -> list[str]:
    if len(places) > 1:
        return [f"It stands in {len(places)} places, so it has no single heat flow. This is the first of them."]
    return ["With an area, this table would show heat flows and temperatures too."]


def _parts(place: Place, depth: int) -> Iterator[tuple[Place, int]]:
    for child in place.children:
        yield child, depth
        yield from _parts(child, depth + 1)


def _part_of(place: Place, total: Magnitude) -> Magnitude | None:
    """Its part of the whole resistance. A branch has none: its group has."""
    around = place.parent
    while around is not None:
        if isinstance(around.element, Parallel):
            return None
        around = around.parent
    part = apply(operations.DIVIDE, reciprocal(place.conductance), total)
    return None if isinstance(part, float) and part != part else part


def _if_any(find: Callable[[], Magnitude], dimension: Dimension) -> Quantity | None:
    try:
        size = find()
    except ModelError:
        return None
    return Quantity(size, dimension) if size != 0 else None


def _solved_cells(place: Place) -> list[Cell]:
    return [Quantity(EndFlow(place, is_last=False), of.POWER), *map(absolute_temperature, place.end_temperatures())]


def name_of(place: Place) -> str:
    """Its own name, or else its kind, with a layer's material."""
    element = place.element
    own = element.name.removeprefix(f"{element.scope.block.path}.")
    if isinstance(element, Layer) and element.stuff.name and element.kind.name == "layer":
        material = element.stuff.name.rpartition(".")[2]
        return f"{own} ({material})" if own else material
    return own or element.kind.name


def overview(model: Model) -> list[Sheet]:
    """Every node, the elements of every chain, and the parts of each named group."""
    layout = model.shared(Layout)
    span = Span(model.program.main.source, 0, 0)
    roots = [stop for route in layout.routes for stop in route.stops if isinstance(stop, Place)]
    sheets = [_node_table(layout), _root_table(roots)]
    loose = [one for one in layout.loose if one.name and one.span.source is span.source and not one.is_used]
    groups = [root.element for root in roots if root.children and len(layout.candidates(root.element)) == 1]
    sheets += [element_table(one, one.name or one.kind.name, one.span) for one in dict.fromkeys(groups + loose)]
    return [sheet for sheet in sheets if sheet.rows]


def _node_table(layout: Layout) -> Sheet:
    stops = [(stop, route.within, route.span) for route in layout.routes for stop in route.stops]
    places = [place for placed in layout.places.values() for place in placed if place.is_connected]
    stops += [(stop, place, place.span) for place in places for stop in place.stops]
    junctions = [layout.junction(stop, span, within) for stop, within, span in stops if isinstance(stop, Node)]
    things = layout.model.things
    junctions += [Junction(node, None) for node in things if isinstance(node, Node) and node.is_attached]
    order = {thing: position for position, thing in enumerate(things)}
    rows: list[list[Cell]] = []
    for junction in sorted(dict.fromkeys(junctions), key=lambda one: order[one.node]):
        supply = Quantity(NodeSupply(junction), of.POWER) if junction.node.is_fixed else None
        rows.append([junction.node.name or junction.node.label, absolute_temperature(temperature_of(junction)), supply])
    return Sheet("nodes", ["node", "T", "Q supplied"], rows)


def _root_table(roots: list[Place]) -> Sheet:
    rows: list[list[Cell]] = []
    for place in roots:
        place.require_area()
        name = place.element.name or f"{name_of(place)} (line {place.span.line})"
        rows.append([name, Quantity(reciprocal(place.conductance), of.RESISTANCE), *_solved_cells(place)])
    return Sheet("elements", ["element", "R", "Q", "T_from", "T_to"], rows)

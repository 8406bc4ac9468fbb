"""`wall.section`: one repeat of a wall as a 2D grid, with x through it from the inside and y along it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeAlias, TypeVar

from thermdsl.building.parts import Bridge, Slab, branches_in, slabs_in, thickness_of, total_resistance
from thermdsl.building.reports import films_note
from thermdsl.building.stacks import Placed, Stack, stack, stuff_of
from thermdsl.building.strips import Strip, strips_of
from thermdsl.building.walls import Wall
from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.elements import Element
from thermdsl.circuit.tables import name_of
from thermdsl.diagnostics import ModelError, Span
from thermdsl.formula.graph import TIME, Magnitude, is_known, leaves, reciprocal
from thermdsl.grid import probes, records
from thermdsl.grid.kinds import GRID
from thermdsl.grid.records import Geometry, Paint
from thermdsl.grid.results import RESULTS as GRID_RESULTS
from thermdsl.grid.things import DEFAULT_TOLERANCE, Grid
from thermdsl.model.arguments import Arguments
from thermdsl.model.library import Results
from thermdsl.model.model import Model
from thermdsl.model.sheets import Cell, Line, Sheet, Shown
from thermdsl.model.values import Quantity, absolute_temperature, show
from thermdsl.units.dimension import COEFFICIENT, CONDUCTIVITY, LENGTH, R_VALUE

RESULTS = Results()

# Any two will do for the coefficients, which are all that a section gives until it `follows` its wall.
_STAND_IN_TEMPERATURES = (293.15, 273.15)
_MOST_SIDE_BY_SIDE = 3
Ends: TypeAlias = tuple[float, float]
Key = TypeVar("Key", bound=Hashable)


@dataclass(frozen=True)
class _End:
    """Stands for the air at an end of the wall that is not a node."""

    label: str
    is_fixed = True


class Section(Grid):
    """It is painted with the nodes at its wall's ends, but lowered onto held copies, so it draws no heat from them."""

    is_in_overview = False
    is_on_demand = True
    noun = "a wall's `section`"
    axes = "xy"

    def __init__(self, wall: Wall, asked: Arguments, tolerance: float, max_cells: int | None) -> None:
        super().__init__(f"{wall.element.name or wall.element.kind.name}.section", asked)
        wall.require_constant(slabs_in(wall.parts))
        for bridge in (part for part in wall.parts if isinstance(part, Bridge) and thickness_of([part]) is None):
            hint = "make the branches equally thick, with `layer` or `std.air_gap`"
            raise wall.refuse(bridge.place, "has branches that differ in thickness", hint)
        if thickness_of(wall.parts) == 0:
            raise wall.refuse(wall.place, "has no thickness", "give it a `layer`")
        self.wall, self.tolerance, self.max_cells = wall, tolerance, max_cells
        self.strips = strips_of(wall)
        self.width = self.strips[-1].high
        self.temperatures: tuple[Magnitude, ...] | None = None
        self._warn_of_counts()

    @property
    def stands_alone(self) -> bool:  # type: ignore[override]
        return all(leaf is TIME for leaf in leaves(self.temperatures or ()))

    @cached_property
    def _nodes(self) -> tuple[list[Any], list[Any]]:
        places = self.wall.layout.candidates(self.wall.element)
        return self.wall.end_nodes() if len(places) == 1 and places[0].is_connected else ([], [])

    @cached_property
    def ends(self) -> tuple[Any, Any]:
        first, last = (
            nodes[-1] if nodes else _End(side) for nodes, side in zip(self._nodes, ("inside", "outside"), strict=True)
        )
        return first, last if last is not first else _End("outside")

    def follow(self, span: Span) -> None:
        """Gives it the temperatures at its wall's ends. Whatever asks for a temperature or a flow must call this."""
        self.temperatures = Wall(self.wall.element, "section", span).end_temperatures()

    def index_of(self, node: Any, assembly: Assembly) -> int:
        index = assembly.builder.add_nodes()
        assembly.builder.hold(index, (self.temperatures or _STAND_IN_TEMPERATURES)[self.ends.index(node)])
        return index

    @cached_property
    def stacks(self) -> list[tuple[Strip, Stack]]:
        return [(strip, stack(strip.slabs)) for strip in self.strips]

    def _across(self, items_of: Callable[[Stack], Iterable[Key]]) -> Iterator[tuple[Key, Ends]]:
        """Each item of the strips, with its range along y. Neighbouring strips that share an item make one range."""
        ranges: dict[Key, list[Ends]] = {}
        for strip, laid in self.stacks:
            for item in items_of(laid):
                found = ranges.setdefault(item, [])
                found.append((found.pop()[0] if found and found[-1][1] == strip.low else strip.low, strip.high))
        return ((item, along) for item, found in ranges.items() for along in found)

    def _placed(self, slabs_of: Callable[[Stack], list[Placed]]) -> list[tuple[Slab, Ends, Ends]]:
        """Slabs with their ranges along x and y."""
        # A depth is summed anew in each strip, so it differs by round-off from one to the next.
        depths = {slab.place: (slab, (low, high)) for _, laid in self.stacks for slab, low, high in slabs_of(laid)}
        ranges = self._across(lambda laid: (slab.place for slab, _, _ in slabs_of(laid)))
        placed = [(*depths[place], along) for place, along in ranges]
        return sorted(placed, key=lambda one: (round(one[1][0], 12), one[0].thickness != 0, one[2][0]))

    def describe(self) -> Geometry:
        wall, thickness = self.wall, float(self.wall.element.thickness(self.span))
        paints: list[Paint] = [_region(*solid) for solid in self._placed(lambda laid: laid.solids)]
        joints = self._across(lambda laid: ((float(total_resistance(slabs)), at) for slabs, at in laid.joints))
        paints += [
            records.Contact(((at, at), along), self.span, coefficient=reciprocal(resistance))
            for (resistance, at), along in joints
        ]
        for end, at in enumerate((0.0, thickness)):
            paints += [
                records.Surface(((at, at), along), self.span, node=self.ends[end], film=reciprocal(film), lining=lining)
                for (film, lining), along in self._across(partial(_exchange, end))
            ]
        area = wall.area
        length = float(area) / self.width if area is not None and area != 0 else 1.0
        extent = [(0.0, thickness), (0.0, self.width)]
        limits: dict[str, Any] = {"tolerance": self.tolerance, "max_cells": self.max_cells}
        return Geometry(self.label, self.span, "xy", extent, paints, length, repeating="y", **limits)

    def _warn_of_counts(self) -> None:
        for branch in branches_in(self.wall.parts):
            element = branch.place.element
            if element.count > _MOST_SIDE_BY_SIDE and all(isinstance(part, Slab) for part in branch.parts):
                message = f"the {show(element.count)} copies of {element.label} lie side by side, as one wide block"
                hint = "describe one repeat of the wall, such as one stud and one bay, with no `count`"
                self.wall.warn(message, hint, branch.place)

    @property
    def transmittance(self) -> Magnitude:
        return probes.Coupling(self, *self.ends) / (self.width * self.geometry.length)

    def show(self, label: str, span: Span) -> list[Shown]:
        rows: list[list[Cell]] = [
            [slab.name, *(Quantity(at, LENGTH) for at in (*across, *along)), *_property_cells(slab)]
            for slab, across, along in self._placed(Stack.everything)
        ]
        notes = [f"Solved in two dimensions. The pattern repeats every {show(self.width, LENGTH)} along y."]
        headings = ["part", "x from", "x to", "y from", "y to", "k", "R_value"]
        return [
            Sheet(f"{label}: parts", headings, rows, [*notes, films_note(self.wall)]),
            Line(f"{label}.U", Quantity(self.transmittance, COEFFICIENT)),
            *self._coldest(label, span),
            Line(f"{label}.cells", Quantity(probes.CellCount(self))),
        ]

    def _coldest(self, label: str, span: Span) -> list[Line]:
        """Nothing, if the wall has no temperatures to follow."""
        try:
            self.follow(span)
        except ModelError:
            return []
        inside = tuple(paint for paint in self.layout.boundaries if paint.node is self.ends[0])
        coldest, place = (
            probes.ExtremeTemperature(self, inside, False),
            probes.ExtremePlace(self, inside, False, 1, span),
        )
        return [
            Line(f"{label}: coldest inside point", absolute_temperature(coldest)),
            Line(f"{label}: it is near y", Quantity(place, LENGTH)),
        ]


def _region(slab: Slab, across: Ends, along: Ends) -> records.Region:
    stuff = stuff_of(slab)
    assert is_known(stuff.k) and not isinstance(stuff.k, list)
    conductivity, capacity = (float(stuff.k),) * 2, float(stuff.heat_capacity or 0.0)
    name = stuff.name or name_of(slab.place)
    return records.Region((across, along), slab.place.span, name=name, conductivity=conductivity, capacity=capacity)


def _property_cells(slab: Slab) -> list[Cell]:
    if slab.stuff is None:
        return [None, Quantity(slab.resistance, R_VALUE)]
    return [Quantity(slab.stuff.k, CONDUCTIVITY), None]


def _exchange(end: int, laid: Stack) -> list[tuple[float, float]]:
    """The resistances of the film and of the lining behind it."""
    slabs = laid.faces[end]
    return [(float(total_resistance(slabs[:1])), float(total_resistance(slabs[1:])))]


def _sections(model: Model) -> dict[object, Section]:
    return {}


def _section_of(element: Element, asked: Arguments, tolerance: float, max_cells: int | None) -> Section:
    sections, key = element.model.shared(_sections), (element, tolerance, max_cells)
    if key not in sections:
        sections[key] = Section(Wall(element, "section", asked.span), asked, tolerance, max_cells)
        element.model.things.append(sections[key])
    return sections[key]


@RESULTS.add(Element, "section", "a plane wall as a repeating 2D grid, where its shares are widths", synonyms=("grid",))
def _section(element: Element, asked: Arguments) -> Section:
    return _section_of(element, asked, DEFAULT_TOLERANCE[2], None)


@RESULTS.add(
    Section,
    "refined",
    "the same section with another `tolerance` or `max_cells`",
    parameters=(replace(GRID.by_name["tolerance"], by_name_only=False, excludes=None), GRID.by_name["max_cells"]),
    synonyms=("tolerance", "max_cells"),
)
def _refined(section: Section, asked: Arguments) -> Section:
    tolerance, max_cells = asked["tolerance"] or section.tolerance, asked["max_cells"] or section.max_cells
    return _section_of(section.wall.element, asked, float(tolerance), max_cells and round(float(max_cells)))


RESULTS.add(Section, "U", "the wall's conductance for a unit of area", COEFFICIENT)(lambda one, _: one.transmittance)
RESULTS.add(Section, "R_value", "the inverse of `U`", R_VALUE)(lambda one, _: reciprocal(one.transmittance))


def _following(read: Callable[[Any, Arguments], Any], section: Section, asked: Arguments) -> Any:
    section.follow(asked.span)
    return read(section, asked)


RESULTS += [
    replace(result, of=Section, read=partial(_following, result.read))
    for result in GRID_RESULTS
    if result.of is Grid and result.name not in ("L", "psi", "chi", "cells")
]

"""What a plane wall is made of: slabs one after another, some of them side by side."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeAlias

from thermdsl.circuit.elements import Element, Film
from thermdsl.circuit.groups import Parallel
from thermdsl.circuit.layers import Layer
from thermdsl.circuit.materials import Stuff
from thermdsl.circuit.places import Place
from thermdsl.circuit.tables import name_of
from thermdsl.formula.graph import Magnitude, reciprocal

ROUND_OFF = 1e-9


class Slab(NamedTuple):
    """A layer, or something with no thickness. `resistance` is for a unit of its own area, and None if it varies."""

    place: Place
    thickness: Magnitude
    resistance: Magnitude

    @property
    def name(self) -> str:
        return row_name(self.place)

    @property
    def stuff(self) -> Stuff | None:
        """None unless it is a layer that takes up room."""
        element = self.place.element
        return element.stuff if isinstance(element, Layer) and self.thickness != 0 else None

    @property
    def is_air(self) -> bool:
        return self.stuff is not None and is_air_gap(self.place.element)

    @property
    def is_film(self) -> bool:
        return is_exchange(self.place.element)


class Branch(NamedTuple):
    """`fraction` is its part of its bridge's area, all its copies together."""

    place: Place
    fraction: Magnitude
    parts: list[Part]


class Bridge(NamedTuple):
    """A `parallel` whose branches divide the area."""

    place: Place
    branches: list[Branch]


Part: TypeAlias = Slab | Bridge


def row_name(place: Place) -> str:
    """For a table. With no name, a layer is known by its conductivity as written, and a group by its parts."""
    name, element = name_of(place), place.element
    if name == "layer":
        return f"layer ({' '.join(element.arguments.span_of('material').text.split())})"
    if name in ("series", "parallel"):
        return (" + " if name == "series" else " | ").join(dict.fromkeys(map(row_name, place.children)))
    return name


def is_air_gap(element: Element) -> bool:
    """Whether it is the standard library's."""
    return isinstance(element, Layer) and not element.stuff.name and element.arguments.scope.block.is_standard


def is_exchange(element: Element) -> bool:
    """Whether it is a film, radiation, or several of them over one whole surface."""
    if isinstance(element, Parallel):
        return all(claim.sort == "free" and is_exchange(claim.element) for claim in element.claims)
    return isinstance(element, Film) or element.spans


def slabs_in(parts: Iterable[Part]) -> Iterator[Slab]:
    for part in parts:
        if isinstance(part, Slab):
            yield part
        else:
            yield from (slab for branch in part.branches for slab in slabs_in(branch.parts))


def branches_in(parts: Iterable[Part]) -> Iterator[Branch]:
    for part in parts:
        for branch in part.branches if isinstance(part, Bridge) else ():
            yield branch
            yield from branches_in(branch.parts)


def total_resistance(slabs: Iterable[Slab]) -> Magnitude:
    return sum((slab.resistance for slab in slabs), 0.0)


def thickness_of(parts: Iterable[Part]) -> Magnitude:
    """None if the branches of some bridge differ in thickness."""
    total: Magnitude = 0.0
    for part in parts:
        sizes = [part.thickness] if isinstance(part, Slab) else [thickness_of(one.parts) for one in part.branches]
        first: Magnitude = sizes[0]
        if any(size is None for size in sizes) or any(abs(size - first) > ROUND_OFF * first for size in sizes):
            return None
        total = total + first
    return total


def circuit_resistance(parts: Iterable[Part]) -> Magnitude:
    """As the circuit has it, with each bridge's two faces at one temperature."""
    sizes = [
        part.resistance
        if isinstance(part, Slab)
        else side_by_side((branch.fraction, circuit_resistance(branch.parts)) for branch in part.branches)
        for part in parts
    ]
    return sum(sizes, start=0.0)


def side_by_side(paths: Iterable[tuple[Magnitude, Magnitude]]) -> Magnitude:
    """The resistance of paths that each have a fraction of the area and a resistance."""
    return reciprocal(sum((fraction * reciprocal(resistance) for fraction, resistance in paths), 0.0))

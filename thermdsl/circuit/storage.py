"""Divides a layer that stores heat into slices, with a node and a capacity between each two."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import islice, pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude, apply, evaluate
from thermdsl.network.arrays import Floats
from thermdsl.network.readings import Flow, Temperatures

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.layers import Layer
    from thermdsl.circuit.nodes import Node

# At level 0, a slice is about this part of the penetration depth plus its own distance from the nearer face.
_COARSEST = 0.5
_ROOM = 293.15
_SHORT = float("inf")


class Division(NamedTuple):
    """The choice, under its own class as the key, that makes a lowering store heat.

    Slices are thinnest at the faces, where changes as quick as `time_scale` are felt. Each level halves every slice.
    """

    time_scale: float
    level: int


def stores_heat(layer: Layer, wire: Wire, assembly: Assembly) -> bool:
    if Division not in assembly.choices or layer.stuff.heat_capacity is None:
        return False
    return bool(wire.place.face.volume(layer.thickness(layer.span)) * wire.place.copies != 0)


def wire_storing(
    layer: Layer, wire: Wire, assembly: Assembly, heat: Magnitude | None, k_between: Callable[..., Magnitude]
) -> None:
    """`heat` is what the whole layer makes. Its steady temperatures are exact however it is divided."""
    place, builder = wire.place, assembly.builder
    assert layer.stuff.heat_capacity is not None
    storage = float(layer.stuff.heat_capacity)
    depths, cuts = _depths(layer, storage, assembly.choices[Division])
    shapes, volumes = _slices(wire, depths)
    nodes = builder.add_nodes(len(depths) - 2) + np.arange(-1, len(depths) - 1)
    wire.cuts = [*nodes[cuts].tolist(), *nodes[1:-1].tolist()]
    capacity = volumes * (storage * float(place.copies))
    shorts: list[int | None] = []
    for end, inner, outer in ((0, 1, wire.first), (-1, -2, wire.last)):
        if outer in given_nodes(assembly):
            # Mass on that node would take its temperature at once, by a flow that nothing counts.
            nodes[end] = outer
            capacity[inner], capacity[end] = capacity[inner] + capacity[end], 0
            shorts.append(None)
        else:
            nodes[end] = own = builder.add_nodes()
            shorts.append(assembly.link(wire, *((outer, own) if end == 0 else (own, outer)), _SHORT))
    k = k_between(Temperatures(nodes[:-1]), Temperatures(nodes[1:]))
    links = builder.link_many(nodes[:-1], nodes[1:], _number_or_law(k) * (shapes * float(place.copies)))
    assembly.link_places.update(dict.fromkeys(links, place))
    builder.add_capacity_many(nodes, capacity)
    wire.entering, wire.leaving = Flow(links[0]), Flow(links[-1])
    if heat is not None:
        heat, shares = _number_or_law(heat), volumes / volumes.sum()
        builder.add_heat_many(nodes, heat * shares)
        wire.entering = apply(op.NET, wire.entering, heat * float(shares[0]))
        wire.leaving = apply(op.NET, wire.leaving, heat * -float(shares[-1]))
    wire.entering = wire.entering if shorts[0] is None else Flow(shorts[0])
    wire.leaving = wire.leaving if shorts[1] is None else Flow(shorts[1])
    assembly.parts[Division] = assembly.parts.get(Division, 0) + len(links)


def _number_or_law(value: Magnitude) -> Magnitude:
    """Many cases at once would be mistaken for one value a slice, so they are told apart here."""
    return float(value) if isinstance(value, np.ndarray) else value


def given_nodes(assembly: Assembly) -> dict[int, Node]:
    """The nodes so far that are held at a temperature, or start at one of their own."""
    known: tuple[int, dict[int, Node]] = assembly.parts.get(given_nodes, (0, {}))
    seen, given = known
    for junction, index in islice(assembly.junctions.items(), seen, None):
        if "T" in junction.node.arguments or "initial" in junction.node.arguments:
            given[index] = junction.node
    assembly.parts[given_nodes] = len(assembly.junctions), given
    return given


def _depths(layer: Layer, storage: float, division: Division) -> tuple[Floats, list[int]]:
    """The nodes' depths, and which of them are the layer's cuts. They are evenly spaced on a logarithmic scale."""
    thickness, cuts = float(layer.thickness(layer.span)), [float(cut) for cut in layer.cuts]
    k = float(np.mean(evaluate(layer.stuff.k, lambda _: _ROOM)))
    diffusivity = k / storage if 0 < k < math.inf else 1e-7
    reach = max(math.sqrt(diffusivity * division.time_scale), 1e-7 * thickness)
    middle = math.log1p(thickness / 2 / reach)

    def stretched(depth: float) -> float:
        return (
            math.log1p(depth / reach) if depth < thickness / 2 else 2 * middle - math.log1p((thickness - depth) / reach)
        )

    marks, index_of = [0.0], {}
    for start, end in pairwise([0.0, *sorted(cuts), thickness]):
        low, high = stretched(start), stretched(end)
        count = max(math.ceil((high - low) / _COARSEST), 1 if cuts else 2) * 2**division.level
        marks += np.linspace(low, high, count + 1)[1:].tolist()
        index_of[end] = len(marks) - 1
    scale = np.array(marks)
    depths = np.where(scale < middle, reach * np.expm1(scale), thickness - reach * np.expm1(2 * middle - scale))
    return depths, [index_of[cut] for cut in cuts]


def _slices(wire: Wire, depths: Floats) -> tuple[Floats, Floats]:
    """Each slice's shape factor, and the volume that belongs to each node."""
    shapes, volumes = np.zeros(len(depths) - 1), np.zeros(len(depths))
    for index, (start, end) in enumerate(pairwise(depths.tolist())):
        face = wire.place.face.after(start)
        volume, inward = float(face.volume(end - start)), float(face.inward_share(end - start))
        shapes[index] = float(face.shape_factor(end - start))
        volumes[index : index + 2] += volume * inward, volume * (1 - inward)
    return shapes, volumes

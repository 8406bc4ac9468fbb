"""Lays a circuit out in ranks from hot to cold, by grandalf's version of Sugiyama's method."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise
from random import Random
from typing import NamedTuple

import numpy as np
from grandalf.graphs import Edge, Graph, Vertex
from grandalf.layouts import SugiyamaLayout, VertexViewer

from thermdsl.network.arrays import Floats

_BETWEEN_RANKS, _BETWEEN_NEIGHBOURS = 16.0, 12.0
_TRIES = 12


class Arrangement(NamedTuple):
    """Coordinates are along the flow and across it. A wire runs from the centre of one box to that of another."""

    centres: Floats
    wires: list[Floats]


class _Stop(NamedTuple):
    """A box, or a wire on its way through a rank."""

    rank: int
    across: float


_Ranking = tuple[list[_Stop], list[list[_Stop]]]


def arrange(sizes: Floats, links: Sequence[tuple[int, int]], lane: float) -> Arrangement:
    """`sizes` are those of boxes. The links between them form no cycle, and each has a `lane` this wide."""
    stops, routes = _least_crossed(sizes, links, lane)
    depths = np.zeros(max(stop.rank for stop in stops) + 1)
    np.maximum.at(depths, [stop.rank for stop in stops], sizes[:, 0])
    steps = _steps(routes)
    is_square = [_can_be_square(steps[rank]) for rank in range(len(depths))]
    gaps = np.where(is_square, _BETWEEN_RANKS, 3 * _BETWEEN_RANKS)
    starts = np.cumsum(depths + gaps) - depths - gaps
    centres = np.array([(starts[stop.rank] + depths[stop.rank] / 2, stop.across) for stop in stops])
    wires = []
    for (first, last), route in zip(links, routes, strict=True):
        points = [centres[first]]
        for one, other in pairwise(route):
            middle, reach = starts[other.rank] - gaps[one.rank] / 2, 0 if is_square[one.rank] else gaps[one.rank] / 2
            points += [(middle - reach, one.across), (middle + reach, other.across)]
        wires.append(np.array([*points, centres[last]]))
    return Arrangement(centres, wires)


def _steps(routes: list[list[_Stop]]) -> dict[int, list[tuple[_Stop, _Stop]]]:
    """By rank, the pieces of wire that lead to the next."""
    steps = defaultdict(list)
    for one, other in (pair for route in routes for pair in pairwise(route)):
        steps[one.rank].append((one, other))
    return steps


def _least_crossed(sizes: Floats, links: Sequence[tuple[int, int]], lane: float) -> _Ranking:
    """The method finds a local best, which depends on the order that it is given the links in."""
    order, shuffler, tried = list(range(len(links))), Random(0), []
    for _ in range(_TRIES):
        stops, routes = _rank(sizes, [links[at] for at in order], lane)
        pairs = (pair for steps in _steps(routes).values() for pair in combinations(steps, 2))
        crossings = sum((a.across - c.across) * (b.across - d.across) < 0 for (a, b), (c, d) in pairs)
        tried.append((crossings, (stops, [routes[order.index(link)] for link in range(len(links))])))
        if not crossings:
            break
        shuffler.shuffle(order)
    return min(tried, key=lambda one: one[0])[1]


def _rank(sizes: Floats, links: Sequence[tuple[int, int]], lane: float) -> _Ranking:
    vertices = [Vertex(number) for number in range(len(sizes))]
    for vertex, (along, across) in zip(vertices, sizes, strict=True):
        vertex.view = VertexViewer(across, along)
    edges = [Edge(vertices[first], vertices[last]) for first, last in links]
    stops: dict[object, _Stop] = {}
    passing: dict[object, list[_Stop]] = {}
    edge_of_last = 0.0
    for part in Graph(vertices, edges).C:
        layout = SugiyamaLayout(part)
        layout.xspace, layout.dw = _BETWEEN_NEIGHBOURS, lane
        layout.init_all(inverted_edges=[])
        layout.draw(2.5)
        views = [vertex.view for vertex in layout.grx]
        shift = edge_of_last - min(view.xy[0] - view.w / 2 for view in views)
        edge_of_last = shift + max(view.xy[0] + view.w / 2 for view in views) + 2 * _BETWEEN_NEIGHBOURS
        stops |= {vertex: _Stop(at.rank, vertex.view.xy[0] + shift) for vertex, at in layout.grx.items()}
        passing |= {edge: [stops[way[rank]] for rank in sorted(way)] for edge, way in layout.ctrls.items()}
    return [stops[vertex] for vertex in vertices], [
        passing.get(edge) or [stops[end] for end in edge.v] for edge in edges
    ]


def _can_be_square(steps: list[tuple[_Stop, _Stop]]) -> bool:
    """Whether right-angled wires between two ranks would touch only where they share an end."""
    for position, (one, other) in enumerate(steps):
        for third, fourth in steps[:position]:
            low = max(min(one.across, other.across), min(third.across, fourth.across))
            high = min(max(one.across, other.across), max(third.across, fourth.across))
            if one != third and other != fourth and low < high + 4:
                return False
    return True

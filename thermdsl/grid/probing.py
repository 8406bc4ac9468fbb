"""Temperatures of a lowered grid, as readings of the network."""

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import product
from typing import Any

import numpy as np

from thermdsl.formula import operations
from thermdsl.formula.graph import Magnitude, apply, is_known
from thermdsl.grid.cells import CellLattice
from thermdsl.grid.checks import holders_at
from thermdsl.grid.layout import NOTHING, Layout, Patch
from thermdsl.grid.lowering import Lowered
from thermdsl.grid.records import Boundary, Paint, Point, Region
from thermdsl.network.arrays import Floats, Indexes, State
from thermdsl.network.readings import Blends, Coldest, Hottest, Reading, Temperature, Temperatures, TemperatureSum

_TIE = 1e-9
_MOST_RIVALS = 6


class _Coordinate(Reading):
    def __init__(self, place: Callable[[State], Point], axis: int) -> None:
        self.place = place
        self.axis = axis

    def read(self, state: State) -> Any:
        return self.place(state)[self.axis]


class Probed(Lowered):
    """Where a method takes `paints`, they are all regions or all boundaries."""

    def temperature_at(self, point: Point) -> Magnitude:
        for boundary in holders_at(self.layout, point):
            return Temperature(self.terminals[boundary.node])
        cells = self.solid.mesh.around(point)
        nodes, weights = self.lattice.at_point(point, cells[self.solid.mask.flat[cells]])
        return TemperatureSum(self.node[nodes], weights)

    def mean_of(self, paints: Sequence[Paint]) -> Magnitude:
        _, nodes, weights = self._places(paints)
        return TemperatureSum(nodes, weights / weights.sum())

    def _places(self, paints: Sequence[Paint]) -> tuple[Indexes, Indexes, Floats]:
        """The paints' own nodes, the network's nodes for them, and their weights.

        Where two held surfaces meet, each keeps its own temperature.
        """
        parts = []
        for paint in paints:
            own, weights = self.nodes_of(paint)
            nodes = self.node[own]
            if isinstance(paint, Boundary) and paint.holds:
                nodes[:] = self.terminals[paint.node]
            parts.append((own, nodes, weights))
        own, nodes, weights = map(np.concatenate, zip(*parts, strict=True))
        return own, nodes, weights

    def extreme_of(self, paints: Sequence[Paint], is_hottest: bool) -> Magnitude:
        extreme, choice = (Hottest, operations.MAX) if is_hottest else (Coldest, operations.MIN)
        extremes: list[Magnitude] = [extreme(samples) for samples in self._samples(paints)]
        return reduce(lambda one, other: apply(choice, one, other), extremes)

    def place_of_extreme(self, paints: Sequence[Paint], is_hottest: bool, state: State) -> Point:
        """Of a state over time, where the extreme of them all is. Of places that tie, the first."""
        own, nodes, _ = self._places(paints)
        values = (state.temperature[nodes].reshape(len(nodes), -1) * (1 if is_hottest else -1)).max(axis=1)
        return self.place_of(int(own[np.argmax(values >= values.max() - _TIE)]))

    def rival_places(self, paints: Sequence[Paint], is_hottest: bool, state: State, within: float) -> list[Point]:
        """The local extremes that come within so many kelvins of the best, since a finer mesh may show any to win."""
        temperature = state.temperature[self.node].reshape(len(self.node), -1)
        values = (temperature if is_hottest else -temperature).max(axis=1)
        is_peak = np.zeros(len(values), bool)
        is_peak[self._places(paints)[0]] = True
        is_peak &= values >= values[is_peak].max() - within
        for corners in (corners for paint in paints for corners in self._neighbours(paint)):
            around = values[corners]
            is_peak[corners[around < around.max(axis=1, keepdims=True) - _TIE]] = False
        peaks, places = np.flatnonzero(is_peak), list[Point]()
        while len(peaks) and len(places) < _MOST_RIVALS:
            best = values[peaks].max()
            places.append(self.place_of(int(peaks[np.argmax(values[peaks] >= best - _TIE)])))
            # One place stands for a ridge or a plateau.
            peaks = peaks[values[peaks] < best - max(within / 1000, _TIE)]
        return places

    def _neighbours(self, paint: Paint) -> list[Indexes]:
        """Arrays with a row for each of its cells or faces, which holds the nodes that share it."""
        if isinstance(paint, Region):
            return [self.lattice.in_cells(self.solid.cells_of(paint))[0]]
        return [self.outward(self._on_solid(patch)[0], patch.cover) for patch in self.layout.patches[paint]]

    def place_reading(self, paints: Sequence[Paint], is_hottest: bool, axis: int) -> Magnitude:
        return _Coordinate(lambda state: self.place_of_extreme(paints, is_hottest, state), axis)

    def field(self, state: State) -> Floats:
        """The temperature at each cell's centre, shaped as the mesh, and NaN where there is no solid."""
        cells = np.flatnonzero(self.solid.mask)
        values = np.full(self.solid.mesh.size, np.nan)
        values[cells] = state.temperature[self.node[self.lattice.in_cells(cells)[0]]].mean(axis=1)
        return np.asarray(self.solid.mesh.inside(values))

    def face_flows(self, state: State) -> list[Floats]:
        """For each axis, the heat that passes up it through each plane of faces of the cell network, in W."""
        lattice, mesh = self.lattice, self.solid.mesh
        assert isinstance(lattice, CellLattice)
        return [
            flows[tuple(slice(len(lines) - (other != axis)) for other, lines in enumerate(mesh.lines))]
            for axis, flows in enumerate(lattice.face_flows(state.flow[self.links.start :]))
        ]

    def _samples(self, paints: Sequence[Paint]) -> list[Temperatures | Blends]:
        """Temperatures among which the extremes lie.

        Those are mostly at corners, which the cell network has no nodes for. It is extrapolated to them, except where
        the model sets `cell` and so asks for the textbook's nodes.
        """
        nodes = Temperatures(self._places(paints)[1])
        lattice, is_textbook = self.lattice, self.layout.geometry.cell is not None
        if not isinstance(lattice, CellLattice) or (is_textbook and isinstance(paints[0], Boundary)):
            return [nodes]
        patches = [patch for paint in paints for patch in _outline(self.layout, paint)]
        rows = [row for patch in patches for row in self._corners(lattice, patch, 0 if is_textbook else _reach(patch))]
        corners, weights = (np.concatenate(arrays) for arrays in zip(*rows, strict=True))
        return [nodes, Blends(self.node[corners], weights)] if len(corners) else [nodes]

    def _corners(self, lattice: CellLattice, patch: Patch, reach: float) -> list[tuple[Indexes, Floats]]:
        """For each corner: the face's temperature, plus the changes from the cell's centre to its sides."""
        cells = self.solid.faces_of(patch)
        face, part = lattice.toward(cells, patch.side)
        across = [axis for axis in range(len(lattice.mesh.axes)) if axis != patch.side // 2]
        rows = []
        for steps in product(*([lattice.toward(cells, 2 * axis + upper) for upper in (0, 1)] for axis in across)):
            nodes = np.stack([self.outward(face, patch.cover), *(other for other, _ in steps), lattice.node[cells]], 1)
            weights = np.stack([part, *(step * reach for _, step in steps), np.zeros(len(cells))], 1)
            # A corner on a held face has that face's temperature.
            held = self.is_held[nodes] & (weights == 1)
            weights = np.where(held.any(axis=1, keepdims=True), held & (held.cumsum(axis=1) == 1), weights)
            weights[:, -1] = 1 - weights.sum(axis=1)
            rows.append((nodes, weights))
        return rows


def _outline(layout: Layout, paint: Paint) -> list[Patch]:
    if not isinstance(paint, Region):
        return layout.patches[paint]
    cells, painted = layout.cells[paint], layout.paint.ravel()
    patches = []
    for side in layout.mesh.sides:
        ends = (painted[layout.mesh.beyond(cells, side)] != painted[cells]) | (
            layout.cover[side].flat[cells] != NOTHING
        )
        patches.append(Patch(side, cells[ends], None))
    return patches


def _reach(patch: Patch) -> float:
    """The part of a change in the solid's temperature that shows on the room side of the lining."""
    cover = patch.cover
    if not isinstance(cover, Boundary) or not (is_known(cover.film) and is_known(cover.lining)):
        return 1.0
    return 0.0 if cover.holds else float(1 / (1 + cover.film * cover.lining))

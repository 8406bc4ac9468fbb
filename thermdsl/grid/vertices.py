"""The vertex network: a node at each corner of the cells. It can only over-estimate conductance.

It is the multilinear finite element under the trapezoid rule, so Dirichlet's principle applies. Cells share the node
at a vertex only if faces that conduct join them there: a contact, or a touch at a corner or an edge, parts them.
"""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from thermdsl.grid.lattice import Lattice, Links
from thermdsl.grid.layout import NOTHING
from thermdsl.grid.records import Point
from thermdsl.grid.solid import Solid
from thermdsl.network.arrays import Floats, Indexes


class VertexLattice(Lattice):
    """`node[corner]` gives each solid cell's node at that corner, whose bit `axis` is set on the upper side."""

    def __init__(self, solid: Solid) -> None:
        super().__init__(solid)
        self._numbers = range(len(self.mesh.axes))
        self._corners = range(2 ** len(self.mesh.axes))
        leaders = self._leaders()
        is_leader = [self._shifted(solid.mask, corner) & (leaders[corner] == corner) for corner in self._corners]
        ranks = np.cumsum(is_leader, axis=0, dtype=np.uint8)
        before = (np.cumsum(ranks[-1], dtype=np.int32) - ranks[-1].ravel() - 1).reshape(self.mesh.shape)
        self.size = int(ranks[-1].sum())
        self.node = np.empty((len(self._corners), self.mesh.size), np.int32)
        for corner in self._corners:
            rank = np.take_along_axis(ranks, leaders[corner][None], axis=0)[0]
            self.node[corner] = self._shifted(before + rank, corner, -1).ravel()

    def _shifted(self, values: Any, corner: int, way: int = 1) -> Any:
        """Values of the cells, moved to their vertex at that corner; or with `way` -1, back."""
        return np.roll(values, [way * (corner >> axis & 1) for axis in self._numbers], tuple(self._numbers))

    def _leaders(self) -> list[Any]:
        """For the cell that has each corner at a vertex: the lowest corner among the cells joined to it there."""
        solid, layout = self.solid, self.solid.layout
        pairs = []
        for axis in self._numbers:
            conducts = solid.mask & np.roll(solid.mask, 1, axis)
            conducts.flat[solid.within(np.flatnonzero(layout.cover[2 * axis] != NOTHING), 2 * axis)] = False
            lower = (corner for corner in self._corners if not corner >> axis & 1)
            pairs += [(corner, corner | 1 << axis, self._shifted(conducts, corner)) for corner in lower]
        leaders = [np.full(self.mesh.shape, corner, np.uint8) for corner in self._corners]
        settled = False
        while not settled:
            settled = True
            for one, other, joined in pairs:
                if (differ := joined & (leaders[one] != leaders[other])).any():
                    settled = False
                    np.minimum(leaders[one], leaders[other], out=leaders[one], where=differ)
                    np.copyto(leaders[other], leaders[one], where=differ)
        return leaders

    def _share(self, corner: int, but: int | None = None) -> Any:
        """The product of the half measures at a corner, over all axes but one."""
        mesh = self.mesh
        return prod(
            mesh.along(axis, mesh.axes[axis].halves[corner >> axis & 1]) for axis in self._numbers if axis != but
        )

    def links(self) -> Iterator[Links]:
        for inside, law in self.solid.media():
            for axis in self._numbers:
                for first, second, conductance in self._edges(inside, axis):
                    yield Links(first, second, conductance, law and law[axis])

    def _edges(self, inside: Any, axis: int) -> Iterator[tuple[Indexes, Indexes, Floats]]:
        """The cells around an edge make one link, unless they have different nodes at its ends."""
        mesh = self.mesh
        along = self.solid.layout.conductivities[axis][self.solid.paint] * inside
        along /= mesh.along(axis, mesh.axes[axis].resistance.sum(axis=0))
        first, second, total = np.zeros(mesh.shape, np.int32), np.zeros(mesh.shape, np.int32), np.zeros(mesh.shape)
        for corner in (corner for corner in self._corners if not corner >> axis & 1):
            conductance = self._shifted(along * self._share(corner, axis), corner)
            start, end = (
                self._shifted(self.node[at].reshape(mesh.shape), corner) for at in (corner, corner | 1 << axis)
            )
            np.copyto(first, start, where=total == 0)
            np.copyto(second, end, where=total == 0)
            apart = ((first != start) | (second != end)) & (conductance > 0)
            yield start[apart], end[apart], conductance[apart]
            np.add(total, conductance, out=total, where=~apart)
        yield first[total > 0], second[total > 0], total[total > 0]

    def on_faces(self, cells: Indexes, side: int) -> tuple[Indexes, Floats]:
        axis, upper = divmod(side, 2)
        corners = [corner for corner in self._corners if corner >> axis & 1 == upper]
        plane = self.mesh.axes[axis].plane[upper, self.mesh.index(cells, axis)]
        areas = [self.mesh.at(self._share(corner, axis), cells) * plane for corner in corners]
        return self.node[np.array(corners)[:, None], cells].T, np.stack(areas, axis=1)

    def in_cells(self, cells: Indexes) -> tuple[Indexes, Floats]:
        halves = [axis.halves[:, index] for axis, index in zip(self.mesh.axes, self.mesh.indexes(cells), strict=True)]
        volumes = [prod(half[corner >> axis & 1] for axis, half in enumerate(halves)) for corner in self._corners]
        return self.node[:, cells].T, np.stack(volumes, axis=1)

    def at_point(self, point: Point, cells: Indexes) -> tuple[Indexes, Floats]:
        cell = int(cells[0])
        places = zip(self.mesh.axes, self.mesh.bounds(cell), point, self.mesh.indexes(cells), strict=True)
        parts = [axis.part_between(*ends, at, index[0]) for axis, ends, at, index in places]
        weights = [
            prod(part if corner >> axis & 1 else 1 - part for axis, part in enumerate(parts))
            for corner in self._corners
        ]
        return self.node[:, cell], np.array(weights)

    def places_of(self, nodes: Indexes) -> list[Point]:
        corners, cells = np.nonzero(np.isin(self.node, nodes) & self.solid.mask.ravel())
        found = dict(
            zip(self.node[corners, cells].tolist(), zip(cells.tolist(), corners.tolist(), strict=True), strict=True)
        )
        return [self.mesh.corner(*found[node]) for node in nodes.tolist()]

    def roughness(self, temperature: Floats, cells: Indexes, conductivity: list[Floats]) -> list[Floats]:
        """The energy of the change, along each axis, in the gradients across it."""
        mesh, count = self.mesh, len(self._numbers)
        # With the corners' bits as axes, the last axis of the mesh comes first.
        corners = temperature[self.node[:, cells]].reshape(*[2] * count, -1)
        conductance = [
            conductivity[number]
            * mesh.at(mesh.section(number) / mesh.along(number, axis.resistance.sum(axis=0)), cells)
            for number, axis in enumerate(mesh.axes)
        ]
        energies = [np.zeros(len(cells)) for _ in self._numbers]
        for one in self._numbers:
            for other in range(one):
                twist = np.diff(np.diff(corners, axis=count - 1 - one), axis=count - 1 - other)
                square = (twist**2).reshape(-1, len(cells)).mean(axis=0) / 6
                energies[one] += square * conductance[other]
                energies[other] += square * conductance[one]
        return energies

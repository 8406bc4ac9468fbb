"""The cell network: a node at each cell's centre. It can only under-estimate conductance.

Its flows through faces conserve heat exactly, so the principle of complementary energy applies. A face has a node of
its own only where something covers it or a varying conductivity ends.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from thermdsl.grid.lattice import Lattice, Links
from thermdsl.grid.layout import NOTHING
from thermdsl.grid.records import Point, Region
from thermdsl.grid.solid import Solid
from thermdsl.network.arrays import Floats, Indexes


class CellLattice(Lattice):
    """The cells' nodes come first, in the mesh's order."""

    def __init__(self, solid: Solid) -> None:
        super().__init__(solid)
        self.node = np.cumsum(solid.mask, dtype=np.int32) - 1
        self.size = solid.count
        # Node 0 is a cell's, so here it can mean none, and memory is taken only where faces have nodes.
        self._face_node = np.zeros((len(self.mesh.sides), self.mesh.size), np.int32)
        self._faces: list[tuple[int, Indexes]] = []
        self._add_covered_faces()
        self._add_ends_of_laws()

    def _add_covered_faces(self) -> None:
        layout = self.solid.layout
        covered = layout.cover.reshape(len(self.mesh.sides), -1) != NOTHING
        for surface in layout.selections:
            for patch in layout.selected(surface):
                covered[patch.side, patch.cells] = True
        for side in self.mesh.sides:
            self._add_faces(self.solid.within(np.flatnonzero(covered[side]), side), side)

    def _add_ends_of_laws(self) -> None:
        layout = self.solid.layout
        varies = layout.table([isinstance(one, Region) and one.varies for one in layout.paints], False)[layout.paint]
        for side in self.mesh.sides[::2] if varies.any() else ():
            meet = layout.solid & layout.neighbours(layout.solid, side) & (layout.cover[side] == NOTHING)
            meet &= (layout.paint != layout.neighbours(layout.paint, side)) & (varies | layout.neighbours(varies, side))
            cells = self.solid.within(np.flatnonzero(meet), side)
            self._add_faces(cells, side)
            self._face_node[side + 1, self.mesh.beyond(cells, side)] = self._face_node[side, cells]
            self._faces.append((side + 1, self.mesh.beyond(cells, side)))

    def _add_faces(self, cells: Indexes, side: int) -> None:
        self._face_node[side, cells] = self.size + np.arange(len(cells))
        self._faces.append((side, cells))
        self.size += len(cells)

    def links(self) -> Iterator[Links]:
        return (links for links, _, _ in self._links_by_side())

    def _links_by_side(self) -> Iterator[tuple[Links, int, Any]]:
        """Each group of links leaves its first nodes by one side. With it come a mask or indexes of those cells."""
        mesh, solid = self.mesh, self.solid
        node = self.node.reshape(mesh.shape)
        for inside, law in solid.media():
            for number, axis in enumerate(mesh.axes):
                resistivity = (1 / solid.layout.conductivities[number])[solid.paint]
                resistance = np.roll(resistivity * mesh.along(number, axis.resistance[0]), -1, number)
                resistance += resistivity * mesh.along(number, axis.resistance[1])
                joined = (
                    inside & np.roll(inside, -1, number) & (self._face_node[2 * number + 1] == 0).reshape(mesh.shape)
                )
                conductance = np.divide(mesh.section(number), resistance, out=resistance)[joined]
                links = Links(node[joined], np.roll(node, -1, number)[joined], conductance, law and law[number])
                yield links, 2 * number + 1, joined.ravel()
            for side, faces in self._faces:
                cells = faces[inside.flat[faces]]
                conductance = mesh.at(mesh.section(side // 2), cells) / self._half_resistance(cells, side)
                links = Links(self.node[cells], self._face_node[side, cells], conductance, law and law[side // 2])
                yield links, side, cells

    def face_flows(self, flow: Floats) -> list[Floats]:
        """From the flows of its links, in order: for each axis, the heat that enters each cell by its lower side.

        An axis that repeats has its first plane again at its end.
        """
        leaving = np.zeros((len(self.mesh.sides), self.mesh.size))
        start = 0
        for links, side, cells in self._links_by_side():
            leaving[side, cells] = flow[start : start + len(links.first)]
            start += len(links.first)
        planes = []
        for axis, (down, up) in enumerate(leaving.reshape(-1, 2, *self.mesh.shape)):
            entering = np.where(down != 0, -down, np.roll(up, 1, axis))
            planes.append(np.concatenate([entering, entering.take([0], axis)], axis))
        return planes

    def _half_resistance(self, cells: Indexes, side: int) -> Floats:
        axis, upper = divmod(side, 2)
        conductivity = self.solid.layout.conductivities[axis][self.solid.paint.ravel()[cells]]
        return np.asarray(self.mesh.axes[axis].resistance[upper, self.mesh.index(cells, axis)] / conductivity)

    def on_faces(self, cells: Indexes, side: int) -> tuple[Indexes, Floats]:
        return self._face_node[side, cells, None], self.mesh.areas(cells, side)[:, None]

    def in_cells(self, cells: Indexes) -> tuple[Indexes, Floats]:
        return self.node[cells, None], self.mesh.volumes(cells)[:, None]

    def toward(self, cells: Indexes, side: int) -> tuple[Indexes, Floats]:
        """For each cell, a node and how far its side's temperature is from its own toward that node's."""
        beyond = self.mesh.beyond(cells, side)
        own, face = self._half_resistance(cells, side), self._face_node[side, cells]
        is_solid = self.solid.mask.ravel()[beyond]
        part = is_solid * own / (own + self._half_resistance(beyond, side ^ 1))
        return np.where(face > 0, face, self.node[np.where(is_solid, beyond, cells)]), np.where(face > 0, 1.0, part)

    def at_point(self, point: Point, cells: Indexes) -> tuple[Indexes, Floats]:
        """Each cell has a straight line to each side. Where cells differ, the better conductor errs less."""
        trust = self.solid.layout.conductivities[0][self.solid.paint.ravel()[cells]]
        nodes, weights = [], []
        for cell, share in zip(cells[:, None], trust / trust.sum(), strict=True):
            nodes.append(self.node[cell])
            weights.append(np.array([share]))
            for number, (axis, at) in enumerate(zip(self.mesh.axes, point, strict=True)):
                index = int(self.mesh.index(cell, number)[0])
                upper = int(at > axis.centre[index])
                other, part = self.toward(cell, 2 * number + upper)
                part *= share * axis.part_between(axis.centre[index], axis.lines[index + upper], at, index)
                nodes += [other, self.node[cell]]
                weights += [part, -part]
        return np.concatenate(nodes), np.concatenate(weights)

    def places_of(self, nodes: Indexes) -> list[Point]:
        return [self._place_of(node) for node in nodes.tolist()]

    def _place_of(self, node: int) -> Point:
        side, cell = -1, np.searchsorted(self.node, node)
        if node >= self.solid.count:
            side, cell = np.argwhere(self._face_node == node)[0]
        bounds = enumerate(self.mesh.bounds(int(cell)))
        return tuple(ends[side % 2] if axis == side // 2 else sum(ends) / 2 for axis, ends in bounds)

    def roughness(self, temperature: Floats, cells: Indexes, conductivity: list[Floats]) -> list[Floats]:
        """The energy of the jump in the flow across each cell."""
        centre = temperature[self.node[cells]]
        energies = []
        for number, axis in enumerate(self.mesh.axes):
            resistance = axis.resistance[:, self.mesh.index(cells, number)]
            jump = np.zeros(len(cells))
            for upper in (0, 1):
                other, part = self.toward(cells, 2 * number + upper)
                jump += part * (temperature[other] - centre) / resistance[upper]
            section = self.mesh.at(self.mesh.section(number), cells)
            energies.append(jump**2 * resistance.sum(axis=0) * section * conductivity[number] / 6)
        return energies

"""Where a mesh is too coarse."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thermdsl.formula.graph import is_known, reciprocal
from thermdsl.grid.lattice import Lattice
from thermdsl.grid.records import Boundary, Contact, Paint, Point
from thermdsl.grid.solid import Solid
from thermdsl.grid.vertices import VertexLattice
from thermdsl.network.arrays import Floats, Indexes

# For each axis, a share of the error for each stretch between two of the mesh's lines.
Blame = list[Floats]


class Field(NamedTuple):
    """The temperatures of a lattice's nodes, which may have a second axis for times."""

    lattice: Lattice
    temperature: Floats


class Indicator:
    """`conductivity` gives a typical value for each axis and paint, where some vary."""

    def __init__(self, solid: Solid, conductivity: Floats | None = None) -> None:
        conductivity = solid.layout.conductivities if conductivity is None else conductivity
        self._solid = solid
        self._cells = np.flatnonzero(solid.mask)
        self._indexes: tuple[Indexes, ...] = solid.mesh.indexes(self._cells)
        self._conductivity = [table[solid.paint.ravel()[self._cells]] for table in conductivity]

    def energies(self, fields: Sequence[Field]) -> list[Floats]:
        """For each axis and solid cell, its part of the gap in energy between the two networks."""
        total = np.zeros((len(self._indexes), len(self._cells)))
        for lattice, temperature in fields:
            for column in temperature.reshape(len(temperature), -1).T:
                total += lattice.roughness(column, self._cells, self._conductivity)
                self._add_faces(total, lattice, column)
        total[total < self._round_off(fields)] = 0
        return list(total)

    def _round_off(self, fields: Sequence[Field]) -> Floats:
        """The energy in each cell of a drop that is only the round-off in its temperatures."""
        mesh = self._solid.mesh
        drop = 1e-11 * max(np.abs(temperature).max() for _, temperature in fields)
        widths = (axis.width[index] for axis, index in zip(mesh.axes, self._indexes, strict=True))
        steepness = sum(k / width**2 for k, width in zip(self._conductivity, widths, strict=True))
        return np.asarray(drop**2 * steepness * mesh.volumes(self._cells))

    def _add_faces(self, total: Floats, lattice: Lattice, temperature: Floats) -> None:
        """A film or a contact that is shared among corners also conducts too well, where its drop changes along it."""
        solid, count = self._solid, len(self._indexes)
        for paint, patches in solid.layout.patches.items() if isinstance(lattice, VertexLattice) else ():
            for patch in patches if (coefficient := _coefficient(paint)) else ():
                cells = solid.faces_of(patch)
                nodes, areas = lattice.on_faces(cells, patch.side)
                drop = temperature[nodes]
                if isinstance(paint, Contact):
                    drop -= temperature[lattice.on_faces(solid.mesh.beyond(cells, patch.side), patch.side ^ 1)[0]]
                drop = drop.reshape(len(cells), *[2] * (count - 1))
                rows = np.searchsorted(self._cells, cells)
                for position, axis in enumerate(axis for axis in range(count) if axis != patch.side // 2):
                    change = np.diff(drop, axis=-1 - position).reshape(len(cells), -1)
                    total[axis, rows] += coefficient * areas.sum(axis=1) * (change**2).mean(axis=1) / 6

    def for_flows(self, energies: list[Floats]) -> Blame:
        counts = [len(lines) - 1 for lines in self._solid.mesh.lines]
        return [np.bincount(*one).astype(float) for one in zip(self._indexes, energies, counts, strict=True)]

    def for_influence(self, energies: list[Floats], influence: Sequence[Field]) -> Blame:
        """An error reaches a result by the field of a source there: Becker and Rannacher's weighted residual."""
        pairs = zip(energies, self.energies(influence), strict=True)
        return self.for_flows([np.sqrt(own * reach) for own, reach in pairs])

    def for_temperatures(self, energies: list[Floats], points: Sequence[Point]) -> Blame:
        """As `for_influence`, with no solve: the flux is taken to fall off from the points as in free space."""
        mesh = self._solid.mesh
        widths = [axis.width[index] for axis, index in zip(mesh.axes, self._indexes, strict=True)]
        size = sum(width**2 for width in widths)
        nearest = np.full(len(self._cells), np.inf if points else 1.0)
        for point in points:
            offsets = (
                ((axis.centre - at) ** 2)[index]
                for axis, at, index in zip(mesh.axes, point, self._indexes, strict=True)
            )
            np.minimum(nearest, size + sum(offsets), out=nearest)
        reach = mesh.volumes(self._cells) / nearest ** len(mesh.axes)
        triples = zip(energies, widths, self._conductivity, strict=True)
        return self.for_flows(
            [np.sqrt(energy * reach / conductivity) * width for energy, width, conductivity in triples]
        )


def _coefficient(paint: Paint) -> float:
    """Of a film with its lining, or half that of a contact, which has two sides. Zero if it varies or has no limit."""
    if isinstance(paint, Contact):
        coefficient = paint.coefficient / 2
    else:
        assert isinstance(paint, Boundary)
        coefficient = reciprocal(reciprocal(paint.film) + paint.lining)
    return coefficient if is_known(coefficient) and coefficient < np.inf else 0.0


def mixed(blames: Sequence[tuple[float, Blame]]) -> Blame:
    """The sum of the blames, each scaled to add up to its weight."""
    scaled = [[part * (weight / (sum(map(np.sum, blame)) or 1)) for part in blame] for weight, blame in blames]
    return [np.sum(parts, axis=0) for parts in zip(*scaled, strict=True)]


def evenly(solid: Solid) -> Blame:
    return [(np.diff(lines) / np.ptp(lines)) ** 3 for lines in solid.mesh.lines]

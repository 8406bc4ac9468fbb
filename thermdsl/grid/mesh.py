"""A tensor-product mesh and the measures of its cells.

Each axis that does not repeat ends in one extra layer of cells that stands for the outside. Every axis then wraps
around, so that cells, their lower faces and their lowest vertices all have one shape, and `np.roll` finds neighbours.
A cell is named by its flat index. Its side `2 * axis` is the lower one along that axis, and the next the upper.
"""

from collections.abc import Sequence
from math import log, pi, prod
from typing import Any

import numpy as np

from thermdsl.grid.records import Geometry, Point
from thermdsl.network.arrays import Floats, Indexes


class Axis:
    """Arrays with a first index 0 or 1 are for each cell's lower or upper half.

    A cell's volume is the product of its axes' `measure`s. `resistance` is for unit conductivity, and for a unit
    measure of the other axes; `plane` turns that measure into a face's area.
    """

    def __init__(self, lines: Floats, is_radial: bool, repeats: bool, scale: float) -> None:
        self.lines = lines
        self.is_radial = is_radial
        self.repeats = repeats
        ends = lines if repeats else np.append(lines, 2 * lines[-1] - lines[0])
        low, high = ends[:-1], ends[1:]
        self.width = high - low
        self.centre = centre = (low + high) / 2
        if is_radial:
            # A disc has no logarithm: it conducts as a slab with the area at its middle.
            inner = np.where(low > 0, low, high * np.exp(-2))
            self.halves = pi * self.width / 2 * np.array([low + centre, centre + high])
            self.resistance = np.log(np.array([centre / inner, high / centre])) / (2 * pi)
            self.plane = 2 * pi * np.array([low, high])
        else:
            half_widths = np.array([self.width, self.width]) / 2
            self.halves = half_widths * scale
            self.resistance = half_widths / scale
            self.plane = np.full_like(self.halves, scale)
        self.measure = self.halves.sum(axis=0)

    def part_between(self, start: float, end: float, at: float, cell: int) -> float:
        """How much of the drop from `start` to `end` has come about at `at`, where heat flows only along this axis."""
        if self.is_radial and self.lines[cell] > 0:
            return log(at / start) / log(end / start)
        return (at - start) / (end - start)


class Mesh:
    """`lines` holds the coordinates of the cells' edges along each axis."""

    def __init__(self, geometry: Geometry, lines: Sequence[Floats]) -> None:
        self.geometry = geometry
        self.lines = list(lines)
        self.axes = [
            Axis(along, name == "r", name in geometry.repeating, geometry.length if name == "x" else 1.0)
            for name, along in zip(geometry.axes, lines, strict=True)
        ]
        self.shape = tuple(len(axis.width) for axis in self.axes)
        self.size = prod(self.shape)
        self.sides = range(2 * len(self.axes))

    def along(self, axis: int, values: Any) -> Any:
        """Values for the cells of one axis, shaped to broadcast over the mesh."""
        return values.reshape([-1 if other == axis else 1 for other in range(len(self.axes))])

    def indexes(self, cells: Indexes) -> tuple[Indexes, ...]:
        return np.unravel_index(cells, self.shape)

    def index(self, cells: Indexes, axis: int) -> Indexes:
        return cells // prod(self.shape[axis + 1 :]) % self.shape[axis]

    def beyond(self, cells: Indexes, side: int) -> Indexes:
        """The neighbours on that side."""
        axis, upper = divmod(side, 2)
        index = self.index(cells, axis)
        return cells + ((index + 2 * upper - 1) % self.shape[axis] - index) * prod(self.shape[axis + 1 :])

    def section(self, axis: int) -> Floats:
        """The product of the other axes' measures, shaped to broadcast over the mesh."""
        measures = (self.along(other, one.measure) for other, one in enumerate(self.axes) if other != axis)
        return np.asarray(prod(measures))

    def at(self, values: Any, cells: Indexes) -> Any:
        return np.broadcast_to(values, self.shape)[self.indexes(cells)]

    def volumes(self, cells: Indexes) -> Floats:
        return np.asarray(prod(axis.measure[index] for axis, index in zip(self.axes, self.indexes(cells), strict=True)))

    def areas(self, cells: Indexes, side: int) -> Floats:
        axis, upper = divmod(side, 2)
        return np.asarray(self.at(self.section(axis), cells) * self.axes[axis].plane[upper, self.index(cells, axis)])

    def bounds(self, cell: int) -> list[tuple[float, float]]:
        index = np.unravel_index(cell, self.shape)
        return [(float(lines[i]), float(lines[i + 1])) for lines, i in zip(self.lines, index, strict=True)]

    def corner(self, cell: int, corner: int) -> Point:
        """Bit `axis` of `corner` says whether it is on the upper side along that axis."""
        return tuple(ends[corner >> axis & 1] for axis, ends in enumerate(self.bounds(cell)))

    def around(self, point: Point) -> Indexes:
        """The cells that hold or touch a point."""
        touching = [
            np.flatnonzero((lines[:-1] <= at) & (at <= lines[1:])) for lines, at in zip(self.lines, point, strict=True)
        ]
        return np.ravel_multi_index(np.meshgrid(*touching, indexing="ij"), self.shape).ravel()

    def inside(self, values: Any) -> Any:
        """An array over the mesh, without the layers that stand for the outside."""
        return values.reshape(self.shape)[tuple(slice(len(lines) - 1) for lines in self.lines)]

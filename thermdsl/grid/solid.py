"""A layout on a finer mesh."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from thermdsl.formula.graph import Magnitude
from thermdsl.grid.layout import Layout, Patch
from thermdsl.grid.mesh import Mesh
from thermdsl.grid.records import Region
from thermdsl.network.arrays import Floats, Indexes


class Solid:
    """`lines` must include the layout's own."""

    def __init__(self, layout: Layout, lines: Sequence[Floats]) -> None:
        self.layout = layout
        self.geometry = layout.geometry
        self.mesh = Mesh(layout.geometry, lines)
        self._starts = [
            np.append(np.searchsorted(fine, coarse)[:count], size)
            for fine, coarse, count, size in zip(
                lines, layout.mesh.lines, layout.mesh.shape, self.mesh.shape, strict=True
            )
        ]
        self.mask = self.spread(layout.solid)
        self.count = int(self.mask.sum())

    @cached_property
    def paint(self) -> Any:
        return self.spread(self.layout.paint)

    def spread(self, values: Any) -> Any:
        """An array over the layout's cells, as one over this mesh."""
        for axis, starts in enumerate(self._starts):
            values = np.repeat(values, np.diff(starts), axis)
        return values

    def within(self, coarse: Indexes, side: int | None = None) -> Indexes:
        """The cells inside those of the layout, or only the ones along that side of them."""
        indexes = self.layout.mesh.indexes(coarse)
        cells, owner = np.zeros(len(coarse), np.intp), np.arange(len(coarse))
        for axis, starts in enumerate(self._starts):
            first, end = starts[indexes[axis][owner]], starts[indexes[axis][owner] + 1]
            cells *= self.mesh.shape[axis]
            if side is not None and side // 2 == axis:
                cells += end - 1 if side % 2 else first
            else:
                counts = end - first
                cells = np.repeat(cells + end - np.cumsum(counts), counts) + np.arange(counts.sum())
                owner = np.repeat(owner, counts)
        return cells

    def cells_of(self, region: Region) -> Indexes:
        return self.within(self.layout.cells[region])

    def faces_of(self, patch: Patch) -> Indexes:
        return self.within(patch.cells, patch.side)

    def media(self) -> Iterator[tuple[Any, tuple[Magnitude, ...] | None]]:
        """A mask of the cells of constant conductivity with None, then one for each conductivity that varies."""
        varying = {id(region.conductivity): region.conductivity for region in self.layout.cells if region.varies}
        if not varying:
            yield self.mask, None
            return
        keys = [id(one.conductivity) if isinstance(one, Region) and one.varies else 0 for one in self.layout.paints]
        medium = self.layout.table(keys, 0)[self.layout.paint]
        for key, conductivity in [(0, None), *varying.items()]:
            yield self.spread(self.layout.solid & (medium == key)), conductivity

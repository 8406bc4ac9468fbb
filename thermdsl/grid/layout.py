"""A grid with its paints applied, on the coarsest mesh that shows them. It needs no solve."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from thermdsl.diagnostics import ModelError, error
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.grid.lines import check_size, line_ranges, outside, painted_lines
from thermdsl.grid.mesh import Mesh
from thermdsl.grid.records import Air, Boundary, Contact, Geometry, Paint, Region, Surface, Terminal, Void, is_zero
from thermdsl.network.arrays import Floats, Indexes

NOTHING = -1


class Patch(NamedTuple):
    """One side of some cells, and the air, surface or contact that finally covers it."""

    side: int
    cells: Indexes
    cover: Paint | None


class Layout:
    """`paint` holds each cell's place in the geometry's paints, and `cover[side]` that of what covers a solid's side.

    `cells` has what is left of each region, and `patches` of each air, surface and contact. Mistakes are kept in
    `mistakes` and not raised, so that a faulty grid can still be drawn.
    """

    def __init__(self, geometry: Geometry) -> None:
        self.geometry = geometry
        self.paints = geometry.paints
        lines = painted_lines(geometry)
        check_size(geometry, [len(along) - 1 for along in lines], "use fewer distinct coordinates")
        self.mesh = Mesh(geometry, lines)
        self.mistakes: list[tuple[Paint, ModelError]] = []
        self._ranges = self._place_paints()
        self.paint = self._paint_volumes()
        self.solid = self.table([isinstance(paint, Region) for paint in self.paints], False)[self.paint]
        self.cover = np.full((len(self.mesh.sides), *self.mesh.shape), NOTHING, np.int32)
        self.selections: dict[Paint, list[tuple[int, Indexes]]] = {}
        self._cover_with_air()
        self._cover_with_surfaces()
        self.cells = self._cells_of_regions()
        self.patches = self._patches()

    def table(self, values: list[Any], otherwise: Any) -> Any:
        """An array to index with `paint` or `cover`."""
        return np.array([*values, otherwise])

    def neighbours(self, values: Any, side: int) -> Any:
        return np.roll(values, 1 - 2 * (side % 2), side // 2)

    def exposed(self, side: int) -> Any:
        faces = self.solid & ~self.neighbours(self.solid, side)
        if side == 0 and self.geometry.is_radial and self.mesh.lines[0][0] == 0:
            faces[0] = False
        return faces

    def _complain(self, message: str, paint: Paint, hint: str) -> None:
        self.mistakes.append((paint, error("bad-geometry", message, paint.span, hint)))

    def _place_paints(self) -> dict[int, list[tuple[int, int]]]:
        placed = {}
        for number, paint in enumerate(self.paints):
            try:
                placed[number] = line_ranges(self.geometry, self.mesh.lines, paint)
            except ModelError as mistake:
                self.mistakes.append((paint, mistake))
        return placed

    def _paint_volumes(self) -> Any:
        painted = np.full(self.mesh.shape, NOTHING, np.int32)
        for number, ranges in self._ranges.items():
            paint = self.paints[number]
            if isinstance(paint, Region | Air | Void):
                painted[tuple(slice(*ends) for ends in ranges)] = number
                for axis in (axis for axis, (first, last) in enumerate(ranges) if first == last):
                    self._judge_flat(paint, axis)
        return painted

    def _judge_flat(self, paint: Paint, axis: int) -> None:
        """A sweep may want a layer of no thickness, but air that is only beside the grid is a slip."""
        low, high = paint.box[axis] or (0, 0)
        if high - low > 1e-9 * max(abs(low), abs(high), np.ptp(self.mesh.lines[axis])):
            self.mistakes.append((paint, outside(self.geometry, paint)))

    def _cover_with_air(self) -> None:
        is_air = self.table([isinstance(paint, Air) for paint in self.paints], False)
        for side in self.mesh.sides:
            beyond = self.neighbours(self.paint, side)
            np.copyto(self.cover[side], beyond, where=self.solid & is_air[beyond])

    def _cover_with_surfaces(self) -> None:
        exposed = [self.exposed(side) for side in self.mesh.sides]
        for number, ranges in self._ranges.items():
            paint = self.paints[number]
            if isinstance(paint, Contact):
                self._cover_with_contact(number, paint, ranges)
            elif isinstance(paint, Surface):
                selected = [(side, self._within(ranges, side, exposed[side])) for side in self.mesh.sides]
                self.selections[paint] = selected
                if not any(len(cells) for _, cells in selected):
                    hint = "a `surface` must lie on an edge of the grid, or where solid meets `air` or a `void`"
                    self._complain("no exposed face of the solid lies in this `surface`", paint, hint)
                for side, cells in selected if paint.node is not None else ():
                    self.cover[side].flat[cells] = number

    def _cover_with_contact(self, number: int, contact: Contact, ranges: list[tuple[int, int]]) -> None:
        planes = [axis for axis, (first, last) in enumerate(ranges) if first == last]
        if len(planes) != 1:
            hint = f"give one axis a single value, as in `{self.geometry.axes[0]} = 0.1 m`, and the others ranges"
            return self._complain("a `contact` must lie in one plane", contact, hint)
        side = 2 * planes[0]
        cells = self._within(ranges, side, self.solid)
        below = self.mesh.beyond(cells, side)
        paint = self.paint.ravel()
        kept = self.solid.flat[below] & ~((paint[cells] == paint[below]) & (paint[cells] > number))
        if not kept.any():
            hint = "put it in a plane with solid on both sides, and after any region that crosses that plane"
            self._complain("this `contact` lies between no solids", contact, hint)
        is_perfect = isinstance(contact.coefficient, float) and contact.coefficient == np.inf
        self.cover[side].flat[cells[kept]] = self.cover[side + 1].flat[below[kept]] = NOTHING if is_perfect else number
        return None

    def _within(self, ranges: list[tuple[int, int]], side: int, chosen: Any) -> Indexes:
        """The chosen cells whose side lies in the closed box."""
        axis, upper = divmod(side, 2)
        spans = [slice(*ends) for ends in ranges]
        spans[axis] = slice(max(ranges[axis][0] - upper, 0), ranges[axis][1] + 1 - upper)
        index = [found + span.start for found, span in zip(np.nonzero(chosen[tuple(spans)]), spans, strict=True)]
        return np.ravel_multi_index(index, self.mesh.shape)

    def _cells_of_regions(self) -> dict[Region, Indexes]:
        cells = np.flatnonzero(self.solid)
        groups = [(self.paints[number], group) for number, group in _grouped(cells, self.paint)]
        return {region: group for region, group in groups if isinstance(region, Region)}

    def _patches(self) -> dict[Paint, list[Patch]]:
        patches: dict[Paint, list[Patch]] = {}
        for side in self.mesh.sides:
            for number, cells in _grouped(np.flatnonzero(self.cover[side] != NOTHING), self.cover[side]):
                patches.setdefault(self.paints[number], []).append(Patch(side, cells, self.paints[number]))
        for paint in self.selections:
            if isinstance(paint, Boundary) and paint.node is None:
                patches[paint] = self.selected(paint)
        return {paint: patches[paint] for paint in self.paints if patches.get(paint)}

    def selected(self, surface: Paint) -> list[Patch]:
        """Every face in a surface's box, whatever covers it later. Its flux reaches them all."""
        return [
            Patch(side, group, None if number == NOTHING else self.paints[number])
            for side, cells in self.selections[surface]
            for number, group in _grouped(cells, self.cover[side])
        ]

    def solid_cells(self, lines: list[Floats]) -> int:
        """How many cells of solid a mesh with these lines would have."""
        cells = self.mesh.inside(self.solid)
        for fine, painted in reversed(list(zip(lines, self.mesh.lines, strict=True))):
            cells = cells @ np.diff(np.searchsorted(fine, painted))
        return int(cells)

    @cached_property
    def boundaries(self) -> list[Boundary]:
        """The air and surfaces that join some face to a node."""
        return [paint for paint in self.patches if isinstance(paint, Boundary) and paint.node is not None]

    def facing(self, node: Terminal) -> tuple[Boundary, ...]:
        return tuple(paint for paint in self.boundaries if paint.node is node)

    @property
    def terminals(self) -> list[Terminal]:
        return list(dict.fromkeys(paint.node for paint in self.boundaries))

    @property
    def fluxes(self) -> list[Boundary]:
        return [paint for paint in self.selections if isinstance(paint, Boundary) and not is_zero(paint.flux)]

    @cached_property
    def conductivities(self) -> Floats:
        """For each axis, a table for `paint`. It is 1 where there is no solid, and where a law multiplies it."""
        ones = (1.0,) * len(self.mesh.axes)
        rows = [one.conductivity if isinstance(one, Region) and not one.varies else ones for one in self.paints]
        return np.asarray(self.table(rows, ones), float).T

    @cached_property
    def is_linear(self) -> bool:
        """Whether all its conductances are constant."""
        films = [value for paint in self.boundaries for value in (paint.film, paint.lining)]
        contacts = [paint.coefficient for paint in self.patches if isinstance(paint, Contact)]
        radiates = not all(is_zero(paint.emissivity) for paint in self.boundaries)
        return all(map(is_known, films + contacts)) and not radiates and not any(region.varies for region in self.cells)

    def heat_of(self, paint: Region | Boundary) -> Magnitude:
        """All that a region makes, or that a boundary's flux brings."""
        if isinstance(paint, Region):
            return paint.heat if paint.is_total else paint.heat * float(self.mesh.volumes(self.cells[paint]).sum())
        patches = self.selected(paint) if paint in self.selections else []
        return paint.flux * float(sum(self.mesh.areas(patch.cells, patch.side).sum() for patch in patches))

    def heat_made(self) -> Magnitude:
        return sum(map(self.heat_of, self.sources), 0.0)

    @property
    def sources(self) -> list[Region | Boundary]:
        return [*(region for region in self.cells if not is_zero(region.heat)), *self.fluxes]


def _grouped(cells: Indexes, keys: Any) -> list[tuple[int, Indexes]]:
    cells = cells[np.argsort(keys.flat[cells], kind="stable")]
    distinct, starts = np.unique(keys.flat[cells], return_index=True)
    return list(zip(distinct.tolist(), np.split(cells, starts[1:]), strict=False))

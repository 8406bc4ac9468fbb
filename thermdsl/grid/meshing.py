"""Lowers a declared grid on the mesh that is chosen for it."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from thermdsl.circuit.assembly import Assembly, Patch
from thermdsl.circuit.storage import Division
from thermdsl.diagnostics import warning
from thermdsl.grid.cells import CellLattice
from thermdsl.grid.lattice import Lattice
from thermdsl.grid.lines import first_lines
from thermdsl.grid.ports import Ports
from thermdsl.grid.probing import Probed
from thermdsl.grid.solid import Solid
from thermdsl.grid.things import Grid


class Meshing(NamedTuple):
    """The choice that a `Lowering` holds for a grid. Without one it gets the cell network of its first mesh."""

    solid: Solid
    network: type[Lattice] = CellLattice


def first_solid(grid: Grid) -> Solid:
    return Solid(grid.layout, first_lines(grid.geometry, grid.layout.mesh.lines))


class Meshed(Probed):
    """What `assembly.parts` holds for a grid."""

    @cached_property
    def ports(self) -> Ports:
        return Ports(self.lattice)

    def name(self, node: int) -> str:
        """Of a node of the network."""
        place = self.place_of(int(np.flatnonzero(self.node == node)[0]))
        return f"the solid at {self.layout.geometry.place(place)} in {self.layout.geometry.label}"

    def cell_names(self, name: str) -> dict[int, str]:
        """The cell network's nodes at the centres, each named by its coordinates in metres."""
        mesh = self.solid.mesh
        indexes = mesh.indexes(np.flatnonzero(self.solid.mask))
        texts = [
            np.array([f"{at:.9g}" for at in axis.centre], object)[index]
            for axis, index in zip(mesh.axes, indexes, strict=True)
        ]
        return {node: f"{name}({', '.join(point)})" for node, *point in zip(self.nodes, *texts, strict=False)}


def lower_grid(grid: Grid, assembly: Assembly) -> None:
    solid, network = assembly.choices.get(grid) or Meshing(first_solid(grid))
    stores = Division in assembly.choices
    meshed = Meshed(network(solid), assembly.builder, lambda node: grid.index_of(node, assembly), stores)
    assembly.parts[grid] = meshed
    assembly.patches.append(
        Patch(meshed.nodes, grid.span, meshed.name, partial(meshed.cell_names, grid.name or "grid"))
    )
    if stores:
        _warn_of_massless_regions(grid)


def _warn_of_massless_regions(grid: Grid) -> None:
    for region in (region for region in grid.layout.cells if not region.capacity):
        message = "this `region` is massless, so it stores no heat: its material lacks `density` or `cp`"
        grid.model.warn(warning("massless", message, region.span, "give its material both"), grid.scope)

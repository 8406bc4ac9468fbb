"""What one round of refinement learns about a result."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.formula.graph import Magnitude, substitute
from thermdsl.grid.indicator import Field, Indicator
from thermdsl.grid.meshing import Meshed
from thermdsl.grid.records import Region
from thermdsl.grid.solid import Solid
from thermdsl.grid.things import Grid
from thermdsl.model.leaves import LOCAL_TEMPERATURE
from thermdsl.network.arrays import State
from thermdsl.network.readings import read
from thermdsl.solve.linear import LinearSystem

Solids = Mapping[Grid, Solid]

ROUND_OFF = 1e-12


@dataclass
class Finding:
    """`excess` is the error over what is allowed, and `grids` are those whose meshes bear on it.

    A proven result has `fields`: for a grid, each pair of solutions whose gap in energy makes up its error. Any other
    has the `probes` that it reads, and lists as `untried` the grids that are still too coarse to trust its error.
    """

    excess: float
    grids: Sequence[Grid]
    fields: Callable[[Grid], list[list[Field]]] | None = None
    probes: Sequence[Any] = ()
    untried: Sequence[Grid] = ()

    def wants_finer(self, grid: Grid) -> bool:
        return grid in self.untried or (self.excess > 1 and grid in self.grids)


class Solved(NamedTuple):
    """One of the two networks. Over time, its state has a column for each of a few moments.

    Only a steady, linear network has a `system`.
    """

    assembly: Assembly
    state: State
    is_transient: bool = False
    system: LinearSystem | None = None

    def meshed(self, grid: Grid) -> Meshed:
        meshed: Meshed = self.assembly.parts[grid]
        return meshed

    def field(self, grid: Grid) -> Field:
        """The steep fronts early in a transient count for less, since their errors fade."""
        meshed, time = self.meshed(grid), self.state.time
        weight = np.sqrt(time / np.max(time)) if self.is_transient else 1.0
        return Field(meshed.lattice, self.state.temperature[meshed.node] * weight)

    def span(self, grid: Grid) -> float:
        """Of the temperatures in the grid and at its nodes."""
        meshed = self.meshed(grid)
        return float(
            np.ptp(self.state.temperature[np.append(meshed.node, list(meshed.terminals.values())).astype(int)])
        )

    def largest_flow(self, grid: Grid) -> float:
        """Leaves out any that has no finite value. Over time it is the median, since a step starts with no bound."""
        meshed, boundaries = self.meshed(grid), grid.layout.boundaries
        groups = [list(grid.layout.facing(node)) for node in meshed.terminals]
        finite = [group for group in groups + [[paint] for paint in boundaries] if not grid.unbounded_at(group)]
        flows = [self.read(meshed.inflow(group)) for group in finite]
        flows += [self.read(grid.layout.heat_of(source)) for source in grid.layout.sources]
        return float(np.median(np.abs(np.broadcast_arrays(0.0, *flows)).max(axis=0)))

    def read(self, formula: Magnitude) -> Any:
        return read(self.assembly.bind(formula), self.state)

    def indicator(self, grid: Grid) -> Indicator:
        solid = self.meshed(grid).solid
        tables = grid.layout.conductivities.copy()
        for number, region in enumerate(grid.geometry.paints):
            if isinstance(region, Region) and region.varies and region in grid.layout.cells:
                for table, conductivity in zip(tables, region.conductivity, strict=True):
                    table[number] = self._typical(conductivity, self.meshed(grid).mean_of([region]))
        return Indicator(solid, tables)

    def _typical(self, conductivity: Magnitude, temperature: Magnitude) -> float:
        there = substitute(conductivity, lambda leaf: temperature if leaf is LOCAL_TEMPERATURE else leaf)
        return max(float(np.mean(self.read(there))), 1e-9)

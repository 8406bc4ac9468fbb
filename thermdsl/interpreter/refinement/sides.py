"""One of a round's two networks, in the steady state."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import numpy as np

from thermdsl.circuit.assembly import Lowering
from thermdsl.circuit.failures import explain
from thermdsl.formula.graph import Magnitude
from thermdsl.grid.indicator import Field
from thermdsl.grid.meshing import Meshed
from thermdsl.grid.parts import Parts
from thermdsl.grid.probes import GridProbe, Inflow
from thermdsl.grid.proof import Energy, Responses, energy_of
from thermdsl.grid.records import Boundary
from thermdsl.grid.things import Grid
from thermdsl.interpreter.refinement.findings import Solved
from thermdsl.model.float_range import within_float_range
from thermdsl.model.leaves import Probe
from thermdsl.network.arrays import Floats, State
from thermdsl.network.readings import Flow, Supply
from thermdsl.solve.failures import BelowAbsoluteZero, SolveFailure
from thermdsl.solve.linear import LinearSystem
from thermdsl.solve.steady import solve_steady


class Raised(NamedTuple):
    """A set of links at fixed nodes, as a drive of 1 K, with the grids' boundaries that are among them."""

    drive: Floats
    boundaries: list[Boundary]


class Side:
    def __init__(self, lowering: Lowering, accuracy: float) -> None:
        self.assembly = lowering.assemble()
        self.network = self.assembly.network
        self.grids: dict[Grid, Meshed] = {
            key: part for key, part in self.assembly.parts.items() if isinstance(key, Grid)
        }
        self._accuracy = accuracy
        self._energies: dict[int, Energy] = {}
        if self.network.laws:
            from thermdsl.solve.nonlinear import without_time

            with self.explaining():
                self.network = without_time(self.network)
        self.parts = Parts(self.network, self.grids)

    @contextmanager
    def explaining(self) -> Iterator[None]:
        try:
            yield
        except SolveFailure as failure:
            raise explain(self.assembly, failure) from None

    @cached_property
    def _system(self) -> LinearSystem:
        """It serves only parts with no laws, so any conductance will do in place of one."""
        network = self.network
        conductance = network.conductance.copy() if network.laws else network.conductance
        for law in network.conductance_laws:
            conductance[law.where] += 1
        return LinearSystem(network._replace(conductance=conductance), self._accuracy)

    @cached_property
    def solved(self) -> Solved:
        state = solve_steady(self.network) if self.network.laws else self._system.solve()
        if len(frozen := np.flatnonzero(state.temperature < -1e-9)):
            raise BelowAbsoluteZero(frozen)
        return Solved(self.assembly, state, system=None if self.network.laws else self._system)

    @cached_property
    def _responses(self) -> Responses:
        return Responses(self._system, self.solved.state)

    def parts_of(self, probe: Probe, bound: Magnitude) -> set[int]:
        return {self.parts.of_grid[probe.grid]} if isinstance(probe, GridProbe) else self.parts.read_by(bound)

    def grids_in(self, parts: set[int]) -> list[Grid]:
        return [grid for grid, part in self.parts.of_grid.items() if part in parts]

    def raised(self, probe: Probe, bound: Magnitude) -> Raised | None:
        """The terminal that the probe reads the heat flow of, if the proof holds for that."""
        network, parts = self.network, self.parts_of(probe, bound)
        grids = self.grids_in(parts)
        if self.parts.driven & {self.parts.of_grid[grid] for grid in grids}:
            return None
        if not all(grid.is_bracketed and not grid.layout.sources for grid in grids):
            return None
        weights, boundaries = np.zeros(len(network.first)), []
        if isinstance(probe, Inflow):
            meshed, boundaries = self.grids[probe.grid], list(probe.boundaries)
            is_fixed = all(meshed.terminals[paint.node] in network.fixed for paint in boundaries)
            # Where a held face is only partly raised, the energy has no finite value.
            if not is_fixed or (meshed.held_shares(boundaries) % 1).any():
                return None
            passing = meshed.passing(boundaries)
            weights[passing.links] = passing.weights
        elif isinstance(bound, Supply):
            weights = (network.first == bound.node) * 1.0 - (network.second == bound.node)
            boundaries = [
                paint for one in self.grids.values() for paint in one.skins if one.terminals[paint.node] == bound.node
            ]
        elif isinstance(bound, Flow) and bound.link in self._responses.edge:
            weights[bound.link] = 1
        else:
            return None
        weights *= np.isin(self.parts.of_link, [self.parts.of_grid[grid] for grid in grids])
        return (
            None
            if np.isinf(network.conductance[weights != 0]).any()
            else Raised(weights[self._responses.edge], boundaries)
        )

    def response(self, raised: Raised, grids: list[Grid]) -> State:
        parts = [self.parts.of_grid[grid] for grid in grids]
        return self._responses.to(raised.drive, np.isin(self.parts.of_link[self._responses.edge], parts))

    def energy(self, grid: Grid, response: State | None = None) -> Energy:
        """In the grid's part, of a response or else of the model's own state."""
        part = self.parts.of_grid[grid]
        if response is None and part in self._energies:
            return self._energies[part]
        links, nodes = self.parts.of_link == part, self.parts.of_node == part
        if response is not None:
            return energy_of(self.network, response, 1.0, links, nodes)
        state = self.solved.state
        span = np.ptp(state.temperature[np.r_[self.network.first[links], self.network.second[links]]])
        with within_float_range(f"the error of {grid.label}", grid.span):
            return self._energies.setdefault(part, energy_of(self.network, state, float(span), links, nodes))

    def field(self, grid: Grid, raised: Raised, response: State) -> Field:
        meshed = self.grids[grid]
        is_fixed = np.isin(meshed.node, self.network.fixed)
        return Field(
            meshed.lattice, np.where(is_fixed, meshed.held_shares(raised.boundaries), response.temperature[meshed.node])
        )

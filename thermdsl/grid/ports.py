"""A linear grid by itself, with all its nodes held: its coupling coefficients."""

import numpy as np

from thermdsl.grid.indicator import Field
from thermdsl.grid.lattice import Lattice
from thermdsl.grid.lowering import Lowered
from thermdsl.grid.proof import SOLVER_SHARE, Energy, energy_of
from thermdsl.grid.records import Terminal
from thermdsl.network.arrays import State
from thermdsl.network.builder import NetworkBuilder
from thermdsl.network.connectivity import cut_off
from thermdsl.solve.linear import LinearSystem


class Ports:
    def __init__(self, lattice: Lattice) -> None:
        builder = NetworkBuilder()
        nodes = lattice.solid.layout.terminals
        self._index = {node: builder.add_nodes() for node in nodes}
        self.grid = Lowered(lattice, builder, self._index.__getitem__)
        network = builder.build()
        # Solid that reaches no node has no bearing on the couplings.
        fixed = np.arange(len(nodes))
        fixed = np.append(fixed, [group[0] for group in cut_off(network, fixed)]).astype(int)
        self.network = network._replace(fixed=fixed, held=np.zeros(len(fixed)), heat_laws=())
        self._system = LinearSystem(self.network, SOLVER_SHARE * lattice.solid.geometry.tolerance)
        self._responses: dict[Terminal, State] = {}

    def response(self, node: Terminal) -> State:
        """The state with that node at 1 K and the others at 0."""
        if node not in self._responses:
            others = [state for other, state in self._responses.items() if other is not node]
            if len(others) == len(self._index) - 1 and len(self._index) == len(self.network.fixed) and others:
                self._responses[node] = _complement(others)
            else:
                self._responses[node] = self._system.respond(1.0 * (self.network.fixed == self._index[node]))
        return self._responses[node]

    def coupling(self, one: Terminal, other: Terminal) -> float:
        source, sink = sorted((one, other), key=self._index.__getitem__)
        return -float(self.response(source).supply[self._index[sink]]) + 0.0

    def energy(self, node: Terminal) -> Energy:
        return energy_of(self.network, self.response(node), 1.0)

    def field(self, node: Terminal) -> Field:
        return Field(self.grid.lattice, self.response(node).temperature[self.grid.node])


def _complement(states: list[State]) -> State:
    """All responses add up to 1 K everywhere and no flow."""
    temperature, flow, supply = (np.sum([state[field] for state in states], axis=0) for field in range(3))
    return State(1 - temperature, -flow, -supply)

"""The proven error of a heat flow, from the gap in energy between the two networks.

Let D be the vertex network's conductance matrix between the fixed nodes, less the cell network's. The true matrix lies
between the two, so with fixed temperatures `b` and a set of terminals `a`, the true flow is within
`sqrt(a'Da * b'Db) / 2` of the mean of the two networks' flows.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from thermdsl.network.arrays import Floats, Indexes, Network, State, outflow
from thermdsl.solve.linear import LinearSystem

# Of a flow or an energy, for all that floating point does to the conductances, the temperatures and the sums.
_ROUND_OFF = 1e-12
# The solver's error, as a part of the tolerance.
SOLVER_SHARE = 1e-3


class Energy(NamedTuple):
    """`value` is `b'Lb`, the sum of flow times drop. `imbalance` is the heat that the solver left unaccounted for."""

    value: float
    imbalance: float
    span: float


def energy_of(network: Network, state: State, span: float, links: Any = slice(None), nodes: Any = None) -> Energy:
    """Over some of the links and free nodes of a network with no sources. `span` is that of its temperatures."""
    conductance, flow = network.conductance[links], state.flow[links]
    resists = (conductance > 0) & (conductance < np.inf)
    imbalance = np.nan_to_num(outflow(network, state.flow))
    imbalance[network.fixed] = 0
    left = np.abs(imbalance if nodes is None else imbalance[nodes]).sum()
    drop = flow[resists] / conductance[resists]  # the square of a tiny flow would vanish, and the gap with it
    return Energy(float((flow[resists] * drop).sum()), float(left), span)


def proven_error(load: Sequence[Energy], terminals: Sequence[Energy]) -> float:
    """Each argument holds the cell network's energy and the vertex network's.

    No temperature of `a`'s solution lies outside 0 to 1, so imbalances move the flow by no more than their sum.
    """
    gaps = [
        abs(vertices.value - cells.value)
        + sum(one.imbalance * one.span + _ROUND_OFF * one.value for one in (cells, vertices))
        for cells, vertices in (load, terminals)
    ]
    return float(np.sqrt(gaps).prod() / 2 + sum(one.imbalance for one in load))


class Responses:
    """Makes any set of links at fixed nodes a terminal of its own, and raises it by 1 K.

    A drive has a value for each of the links in `edge`. One that is a blend of those solved before needs no solve.
    """

    def __init__(self, system: LinearSystem, state: State) -> None:
        self._system = system
        network = system.network
        self._is_fixed = is_fixed = np.isin(np.arange(network.size), network.fixed)
        self.edge: Indexes = np.flatnonzero(is_fixed[network.first] | is_fixed[network.second])
        level = np.ones(network.size)
        shifted = state.temperature - network.held.mean()
        self._drives = [self.drive_of(level), self.drive_of(shifted)]
        self._solved = [(level, np.zeros(len(network.first))), (shifted, state.flow)]

    def drive_of(self, temperature: Floats) -> Floats:
        """The drive that stands for these temperatures of the fixed nodes."""
        held, network = temperature * self._is_fixed, self._system.network
        return np.asarray(held[network.first[self.edge]] - held[network.second[self.edge]])

    def to(self, drive: Floats, where: Any) -> State:
        """Right for the free nodes and the links of the parts whose edge links are marked in `where`."""
        known = np.array(self._drives).T[where]
        blend = np.linalg.lstsq(known, drive[where], rcond=1e-9)[0]
        if np.abs(known @ blend - drive[where]).max() > 1e-13 or np.abs(known * blend).max() > 100:
            network = self._system.network
            every = np.zeros(len(network.first))
            every[self.edge] = drive
            state = self._system.respond(np.zeros(len(network.fixed)), every)
            self._drives.append(drive)
            self._solved.append((state.temperature, state.flow))
            return state
        temperature, flow = (
            sum(part * one for part, one in zip(blend, arrays, strict=True))
            for arrays in zip(*self._solved, strict=True)
        )
        return State(np.asarray(temperature), np.asarray(flow), np.zeros(0))

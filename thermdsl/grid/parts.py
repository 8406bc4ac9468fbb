"""The parts of a network that its fixed nodes keep apart. A grid's mesh bears only on results in its own part."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from thermdsl.formula.graph import TIME, Magnitude, leaves
from thermdsl.grid.lowering import Lowered
from thermdsl.network import readings
from thermdsl.network.arrays import Indexes, Network
from thermdsl.network.connectivity import components

NO_PART = -1


class Parts:
    """Parts are numbered. A fixed node is in none, unless its temperature follows other nodes'."""

    def __init__(self, network: Network, grids: Mapping[Any, Lowered]) -> None:
        self.network = network
        # Each grid stands as one further node.
        stand_in = np.arange(network.size)
        in_circuit = np.ones(len(network.first), bool)
        for number, grid in enumerate(grids.values(), network.size):
            stand_in[grid.nodes.start : grid.nodes.stop] = number
            in_circuit[grid.links.start : grid.links.stop] = False
        following = [network.fixed[law.where] for law in network.held_laws]
        stand_in[np.setdiff1d(network.fixed, np.concatenate([[], *following]))] = NO_PART
        first, second = stand_in[network.first], stand_in[network.second]
        owner = np.maximum(first, second)
        groups = [
            np.append(stand_in[list(grid.terminals.values())], number)
            for number, grid in enumerate(grids.values(), network.size)
        ]
        for number, grid in enumerate(grids.values(), network.size):
            owner[grid.links.start : grid.links.stop] = number
        by_law = [owner[law.where] for law in network.conductance_laws]
        by_law += [stand_in[nodes] for nodes in (*(law.where for law in network.heat_laws), *following)]
        for law, changed in zip(network.laws, by_law, strict=True):
            groups.append(np.concatenate([changed, *(stand_in[_nodes_of(leaf)] for leaf in leaves([law.formula]))]))
        in_circuit &= (first != NO_PART) & (second != NO_PART)
        labels = _joined(network.size + len(grids), first[in_circuit], second[in_circuit], groups)
        self.of_node, self.of_link = labels[stand_in], labels[owner]
        self.of_grid = {key: int(labels[number]) for number, key in enumerate(grids, network.size)}
        driven = [labels[changed] for changed in by_law] + [self.of_node[network.heat != 0]]
        self.driven = set(np.unique(np.concatenate(driven)).tolist())

    def read_by(self, formula: Magnitude) -> set[int]:
        """The parts that a formula in readings depends on."""
        found: set[int] = set()
        for leaf in leaves([formula]):
            found.update(np.unique(self._of_reading(leaf)).tolist())
        return found - {NO_PART}

    def _of_reading(self, reading: Any) -> Any:
        network = self.network
        if isinstance(reading, readings.Flow | readings.FlowSum):
            return self.of_link[reading.link if isinstance(reading, readings.Flow) else reading.links]
        if isinstance(reading, readings.Supply):
            return self.of_link[(network.first == reading.node) | (network.second == reading.node)]
        if reading is TIME or isinstance(reading, TEMPERATURES):
            return self.of_node[_nodes_of(reading)]
        return list(self.of_grid.values())


TEMPERATURES = (readings.Temperature, readings.Temperatures, readings.TemperatureSum, readings.Extreme)


def _nodes_of(reading: Any) -> Indexes:
    if reading is TIME:
        return np.zeros(0, int)
    if isinstance(reading, readings.Temperature):
        return np.array([reading.node])
    return np.ravel(reading.samples.nodes if isinstance(reading, readings.Extreme) else reading.nodes)


def _joined(size: int, first: Indexes, second: Indexes, groups: list[Indexes]) -> Indexes:
    """Labels, equal along the links and within each group, with `NO_PART` at the index `NO_PART`."""
    members = [np.unique(group[group != NO_PART]) for group in groups]
    first = np.concatenate([first, *(group[1:] for group in members)])
    second = np.concatenate([second, *(group[:-1] for group in members)])
    return np.append(components(size, first, second), NO_PART)

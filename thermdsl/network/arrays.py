"""A network and its solved state, as arrays in SI units and kelvin.

Arrays run over nodes or links on their first axis. A second axis, if any, runs over cases or times.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from thermdsl.formula.graph import Formula

Floats: TypeAlias = NDArray[np.float64]
Indexes: TypeAlias = NDArray[np.integer[Any]]


class Law(NamedTuple):
    """A formula in time and temperatures that gives one value, or one for each of the links or nodes in `where`."""

    where: Indexes
    formula: Formula


class Network(NamedTuple):
    """Link `i` carries `conductance[i] * (T[first[i]] - T[second[i]])`; an infinite conductance is a short.

    Laws add to the arrays. `held` and `initial` are in the order of `fixed` and `started`, and a law in
    `held_laws` names its nodes by their place in `fixed`. `axes` is the most that any of its grids has.
    """

    size: int
    first: Indexes
    second: Indexes
    conductance: Floats
    heat: Floats
    capacity: Floats
    fixed: Indexes
    held: Floats
    started: Indexes
    initial: Floats
    conductance_laws: tuple[Law, ...] = ()
    heat_laws: tuple[Law, ...] = ()
    held_laws: tuple[Law, ...] = ()
    axes: int = 0

    @property
    def laws(self) -> tuple[Law, ...]:
        return self.conductance_laws + self.heat_laws + self.held_laws


class State(NamedTuple):
    """`flow` runs from a link's first node to its second. `supply` is what holds a fixed node at its temperature."""

    temperature: Floats
    flow: Floats
    supply: Floats
    time: Any = 0.0


def sum_at(nodes: Indexes, values: Floats, size: int) -> Floats:
    """For each of `size` nodes, the sum of the values that belong to it."""
    if values.ndim == 1:
        return np.bincount(nodes, values, size).astype(float, copy=False)
    totals = np.zeros((size, *values.shape[1:]))
    for node, row in zip(nodes, values, strict=True):
        totals[node] += row
    return totals


def outflow(network: Network, flow: Floats) -> Floats:
    """The heat that leaves each node through its links."""
    return sum_at(network.first, flow, network.size) - sum_at(network.second, flow, network.size)

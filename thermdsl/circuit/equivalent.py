"""The equivalent resistance between two nodes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.nodes import A_NODE
from thermdsl.circuit.places import Junction
from thermdsl.circuit.results import read_junction
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Magnitude
from thermdsl.model.arguments import Arguments
from thermdsl.model.leaves import Probe
from thermdsl.model.library import Function, Parameter
from thermdsl.model.values import Quantity
from thermdsl.network.arrays import Network, State
from thermdsl.network.connectivity import conducting_components
from thermdsl.network.readings import Reading, read
from thermdsl.solve.linear import solve_linear
from thermdsl.units.dimension import RESISTANCE


def resistance_between(network: Network, one: int, other: int) -> Any:
    """The rise that one watt causes at `one`, with `other` held and nothing else held or heated. Ignores laws."""
    labels = conducting_components(network)
    if labels[one] != labels[other]:
        return np.inf
    _, representatives = np.unique(labels, return_index=True)
    fixed = np.append(representatives[labels[representatives] != labels[other]], other)
    heat = np.zeros_like(network.heat)
    heat[one] = 1
    return solve_linear(network._replace(heat=heat, fixed=fixed, held=np.zeros_like(heat[fixed]))).temperature[one]


class _AtTheSolution(Reading):
    """For a network whose conductances follow laws."""

    def __init__(self, network: Network, one: int, other: int) -> None:
        self.network, self.one, self.other = network, one, other

    def read(self, state: State) -> Any:
        if state.temperature.ndim > 1:
            times = np.broadcast_to(state.time, state.temperature.shape[1])
            columns = [state._replace(temperature=state.temperature[:, at], time=time) for at, time in enumerate(times)]
            return np.array([self.read(column) for column in columns])
        conductance = self.network.conductance.copy()
        for law in self.network.conductance_laws:
            conductance[law.where] += read(law.formula, state)
        return resistance_between(
            self.network._replace(conductance=conductance, conductance_laws=()), self.one, self.other
        )


@dataclass(frozen=True)
class EquivalentResistance(Probe):
    one: Junction
    other: Junction
    needs_solution = False

    def bind(self, assembly: Assembly) -> Magnitude:
        network, one, other = assembly.network, assembly.junctions[self.one], assembly.junctions[self.other]
        if network.conductance_laws:
            return _AtTheSolution(network, one, other)
        return as_magnitude(resistance_between(network, one, other))


def _between(arguments: Arguments) -> Quantity:
    arguments.work_out()
    ends = [read_junction(arguments[name], arguments.span_of(name)) for name in "ab"]
    return Quantity(EquivalentResistance(*ends), RESISTANCE)


R_BETWEEN = Function(
    "R_between",
    "the network's equivalent resistance between two nodes, with all the others left free",
    (Parameter("a", "a node", A_NODE), Parameter("b", "another node", A_NODE)),
    call=_between,
    synonyms=("R_eq", "R_total", "R"),
)

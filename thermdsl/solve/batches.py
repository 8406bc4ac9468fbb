"""Many cases of a small nonlinear network, solved at once as the unconnected parts of one large network."""

from typing import Any

import numpy as np

from thermdsl.formula.cases import Cases, CasesDiffer
from thermdsl.formula.graph import TIME, Apply, Magnitude, fold
from thermdsl.network.arrays import Indexes, Law, Network, State
from thermdsl.network.readings import Temperature, Temperatures
from thermdsl.solve.equations import Equations
from thermdsl.solve.failures import SolveFailure
from thermdsl.solve.jacobian import Jacobian
from thermdsl.solve.nonlinear import steady_around

_MOST_NODES = 500_000


def solve_cases(network: Network, cases: int) -> State:
    """Raises `CasesDiffer` for whatever a case must be looked at alone for, such as a failure."""
    if network.size * cases > _MOST_NODES:
        raise CasesDiffer(np.arange(cases) // max(_MOST_NODES // network.size, 1))
    try:
        equations = Equations(_side_by_side(network, cases))
        with equations.solving():
            temperature, balance = steady_around(equations, np.zeros(0, int), np.zeros(0))
            entries = equations.jacobian(temperature[0], 0.0)
            state = equations.state(temperature, balance.flow, balance.heat)
    except SolveFailure:
        raise CasesDiffer(np.arange(cases)) from None
    # Only then is the test of a large network's stability exact.
    if not Jacobian(entries, equations.unknown, equations.network.size, 0).is_cooperative:
        raise CasesDiffer(np.arange(cases))
    return State._make([*(values.reshape(-1, cases) for values in state[:3]), 0.0])


def _side_by_side(network: Network, cases: int) -> Network:
    def spread(indexes: Any) -> Indexes:
        return np.ravel(np.reshape(indexes, (-1, 1)) * cases + np.arange(cases))

    def flat(values: Any) -> Any:
        return np.broadcast_to(values.T, (cases, len(values))).T.flatten()

    def of_leaf(leaf: Any) -> Magnitude:
        if isinstance(leaf, Temperature):
            return Temperatures(spread(leaf.node))
        if leaf is not TIME:
            raise CasesDiffer(np.arange(cases))
        return leaf

    def of_operation(operation: Any, *operands: Magnitude) -> Apply:
        return Apply(operation, tuple(np.asarray(x) if isinstance(x, Cases) else x for x in operands))

    def laws(single: tuple[Law, ...]) -> tuple[Law, ...]:
        if any(len(law.where) > 1 for law in single):
            raise CasesDiffer(np.arange(cases))
        return tuple(Law(spread(law.where), fold(law.formula, of_leaf, of_operation)) for law in single)

    return Network(
        size=network.size * cases,
        first=spread(network.first),
        second=spread(network.second),
        conductance=flat(network.conductance),
        heat=flat(network.heat),
        capacity=flat(network.capacity),
        fixed=spread(network.fixed),
        held=flat(network.held),
        started=spread(network.started),
        initial=flat(network.initial),
        conductance_laws=laws(network.conductance_laws),
        heat_laws=laws(network.heat_laws),
        held_laws=laws(network.held_laws),
    )

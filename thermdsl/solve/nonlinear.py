"""The steady state of a network whose laws depend on its temperatures."""

from typing import Any

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.cases import CasesDiffer
from thermdsl.formula.graph import TIME, Apply, Formula, in_order, is_known, leaves, substitute
from thermdsl.formula.program import count_cases, require_one_case
from thermdsl.formula.tables import Table
from thermdsl.network.arrays import Floats, Indexes, Law, Network, State
from thermdsl.network.connectivity import cut_off
from thermdsl.solve.equations import Balance, Equations
from thermdsl.solve.failures import BadLaw, Chatter, Floating, NotConverged
from thermdsl.solve.newton import settle


def one_case(network: Network) -> Network:
    """Raises `CasesDiffer` if the network holds many cases."""
    if network.heat.ndim > 1:
        raise CasesDiffer(np.arange(network.heat.shape[1]))
    require_one_case([law.formula for law in network.laws])
    return network


def with_case_axis(network: Network) -> Network:
    """The network with a second axis on its arrays, if only its laws hold many cases."""
    cases = count_cases([law.formula for law in network.laws])
    if not cases or network.heat.ndim > 1:
        return network
    names = ("conductance", "heat", "capacity", "held", "initial")
    arrays: dict[str, Any] = {name: np.repeat(getattr(network, name)[:, None], cases, axis=1) for name in names}
    return network._replace(**arrays)


def without_time(network: Network) -> Network:
    """The network at time zero, with the laws that depend on nothing else worked out."""
    conductance, conductance_laws = _at_time_zero(network.conductance, network.conductance_laws)
    heat, heat_laws = _at_time_zero(network.heat, network.heat_laws)
    held, held_laws = _at_time_zero(network.held, network.held_laws)
    for link, *case in np.argwhere(~(conductance >= 0))[:1]:
        raise BadLaw([network.first[link], network.second[link]], int(link), conductance[link, *case])
    for nodes in (np.nonzero(~np.isfinite(heat))[0], network.fixed[np.nonzero(~np.isfinite(held))[0]]):
        if len(nodes):
            raise BadLaw(np.unique(nodes), None, np.nan)
    return network._replace(
        conductance=conductance,
        heat=heat,
        held=held,
        conductance_laws=conductance_laws,
        heat_laws=heat_laws,
        held_laws=held_laws,
    )


def _at_time_zero(constants: Floats, laws: tuple[Law, ...]) -> tuple[Floats, tuple[Law, ...]]:
    constants, left = constants.copy(), []
    for law in laws:
        if any(leaf is not TIME for leaf in leaves([law.formula])):
            left.append(law)
            continue
        value = substitute(law.formula, lambda _: 0.0)
        if len(law.where) > 1:
            value = np.reshape(np.asarray(value), (-1,) + (1,) * (constants.ndim - 1))
        np.add.at(constants, law.where, np.asarray(value))
    return constants, tuple(left)


def solve_nonlinear(network: Network) -> State:
    equations = Equations(network)
    with equations.solving():
        temperature, balance = steady_around(equations, np.zeros(0, int), np.zeros(0))
        state = equations.state(temperature, balance.flow, balance.heat)
    return State(state.temperature[:, 0], state.flow[:, 0], state.supply[:, 0])


def steady_around(equations: Equations, pinned: Indexes, temperatures: Floats) -> tuple[Floats, Balance]:
    """The steady state at time zero, with some free nodes pinned.

    The search starts cold, so of two stable states it finds the one that is reached on switching on. If radiation
    conducts too little there to show the way, it starts again from the hottest temperature given.
    """
    network = equations.network
    anchors = np.r_[network.fixed, pinned]
    require_paths(equations, anchors)
    start = np.zeros((1, network.size))
    equations.balance(start, 0.0)
    start[0, pinned] = temperatures
    given = np.r_[equations.prescribed, pinned]
    unknown = np.setdiff1d(equations.unknown, pinned)
    known = np.fmax(start[0, given], 1.0) if len(given) else np.array([293.15])
    for guess in dict.fromkeys([known.min(), known.max()]):
        start[0, unknown] = guess
        try:
            temperature, balance = settle(equations, start[0], 0.0, unknown)
        except NotConverged as failure:
            unsettled = failure.nodes
        else:
            _require_determined(equations, temperature, balance, anchors)
            return temperature, balance
    raise (Chatter if jumps(equations.original) else NotConverged)(unsettled)


def require_paths(equations: Equations, anchors: Indexes) -> None:
    if floating := cut_off(equations.network._replace(conductance_laws=equations.original.conductance_laws), anchors):
        raise Floating(floating)


def _require_determined(equations: Equations, temperature: Floats, balance: Balance, anchors: Indexes) -> None:
    """A law that conducts nothing leaves nodes floating, unless a change in them would make it conduct."""
    if (balance.conductance > 0).all():
        return
    conductance: Any = balance.conductance[0]
    groups = cut_off(equations.network._replace(conductance=conductance, conductance_laws=()), anchors)
    for group in groups:
        warmer = temperature.copy()
        warmer[0, group] += 1e-3
        if not equations.balance(warmer, 0.0).gain[0, group].sum() < 0:
            raise Floating([group])


def jumps(network: Network) -> list[Formula]:
    """The parts of laws that jump as a temperature changes."""
    return [
        node
        for node in in_order([law.formula for law in network.laws])
        if isinstance(node, Apply)
        and (node.operation is op.SELECT or (isinstance(node.operation, Table) and not node.operation.slopes.any()))
        and not is_known(node.operands[0])
        and any(leaf is not TIME for leaf in leaves(node.operands[:1]))
    ]

"""The steady state of a network whose conductances and sources are constant."""

from collections.abc import Callable

import numpy as np

from thermdsl.formula.cases import CasesDiffer
from thermdsl.network.arrays import Floats, Indexes, Network, State, outflow, sum_at
from thermdsl.network.connectivity import cut_off
from thermdsl.network.matrix import conductance_matrix, free_nodes
from thermdsl.solve.dense import DenseFactor
from thermdsl.solve.failures import Floating, NotConverged
from thermdsl.solve.shorts import Merger

DENSE_NODES = 300
_MOST_PASSES = 30
# Imbalance at a node, as a part of the heat through it: what is aimed for, and what is still a result.
_AIM = 1e-14
_ACCEPTED = 1e-8


def solve_linear(network: Network) -> State:
    """Ignores laws. Raises a `SolveFailure` if a node floats or if heat does not balance."""
    if floating := cut_off(network, network.fixed):
        raise Floating(floating)
    merger = Merger(network)
    try:
        with np.errstate(all="ignore"):
            return merger.expand(_balance(merger.merged), network.heat)
    except NotConverged as failure:
        if merger.merged is network:
            raise
        raise NotConverged(np.flatnonzero(np.isin(merger.node_of, failure.nodes))) from None


def _factor(network: Network, free: Indexes) -> Callable[[Floats], Floats]:
    if len(free) <= DENSE_NODES:
        return DenseFactor(network, free)
    if network.heat.ndim > 1:
        raise CasesDiffer(np.arange(network.heat.shape[1]))
    from thermdsl.solve.sparse import sparse_factor

    try:
        return sparse_factor(conductance_matrix(network, free))
    except RuntimeError:
        raise NotConverged(free) from None


def _balance(network: Network) -> State:
    """Iterative refinement in which flows are summed pass by pass.

    `G * (Ta - Tb)` from the final temperatures has no digits left across a very large conductance. The sum of each
    pass's own small differences keeps them all.
    """
    free = free_nodes(network)
    solve = _factor(network, free)
    temperature = np.zeros_like(network.heat) + network.held[:1].sum(axis=0)
    temperature[network.fixed] = network.held
    flow = network.conductance * (temperature[network.first] - temperature[network.second])
    imbalance = (network.heat - outflow(network, flow))[free]
    worst = np.inf
    for _ in range(_MOST_PASSES):
        rise = np.zeros_like(temperature)
        rise[free] = solve(imbalance)
        temperature += rise
        flow += network.conductance * (rise[network.first] - rise[network.second])
        imbalance = (network.heat - outflow(network, flow))[free]
        through = sum_at(network.first, np.abs(flow), network.size) + sum_at(network.second, np.abs(flow), network.size)
        # Where no heat flows at all, round-off is measured against a nanowatt's round-off.
        noise = _AIM * np.maximum(through.max(axis=0, initial=0), 1e-9)
        errors = np.abs(imbalance) / (through[free] + noise)
        previous, worst = worst, errors.max(initial=0)
        if worst <= _AIM or (worst <= _ACCEPTED and worst > previous / 2):
            break
    if not worst <= _ACCEPTED or not np.isfinite(flow).all():
        unbalanced = ~(errors <= _ACCEPTED).reshape(len(free), -1).all(axis=1) if len(free) else free
        raise NotConverged(free[unbalanced] if unbalanced.any() else network.fixed)
    level = np.abs(temperature[network.first] - temperature[network.second]) <= _AIM * temperature[network.first]
    flow[level & (np.abs(flow) <= noise / 10)] = 0
    return State(temperature, flow, outflow(network, flow) - network.heat)

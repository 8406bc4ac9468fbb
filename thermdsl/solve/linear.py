"""The steady state of a network whose conductances and sources are constant."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from thermdsl.formula.cases import CasesDiffer
from thermdsl.network.arrays import Floats, Network, State, outflow, sum_at
from thermdsl.network.connectivity import cut_off
from thermdsl.network.matrix import conductance_matrix, free_nodes
from thermdsl.solve.dense import DenseFactor
from thermdsl.solve.failures import Floating, NotConverged
from thermdsl.solve.shorts import Merger

if TYPE_CHECKING:
    from thermdsl.solve.multigrid import Goal, Multigrid

DENSE_NODES = 300
_MOST_PASSES = 30
_MOST_MULTIGRID_PASSES = 6
# Imbalance at a node, as a part of the heat through it: what is aimed for, and what is still a result.
_AIM = 1e-14
_ACCEPTED = 1e-8
# Where no heat flows at all, round-off is measured against a nanowatt's round-off.
_LEAST_HEAT = 1e-9


def solve_linear(network: Network) -> State:
    """Ignores laws. Raises a `SolveFailure` if a node floats or if heat does not balance."""
    return LinearSystem(network).solve()


class LinearSystem:
    """A network's matrix, made ready once for any number of loads.

    Small networks are solved to round-off. In large ones the imbalances of all nodes add up to at most `accuracy`
    times the heat that passes through, and that sum bounds the error in the flow at any fixed node.
    """

    def __init__(self, network: Network, accuracy: float = 1e-7) -> None:
        if floating := cut_off(network, network.fixed):
            raise Floating(floating)
        self.network = network
        self._accuracy = accuracy
        self._merger = Merger(network)
        self._merged = self._merger.merged
        self._free = free_nodes(self._merged)
        self._factor: Callable[[Floats], Floats] | None = None
        self._multigrid: Multigrid | None = None

    def solve(self) -> State:
        return self._solve(self._merged, 0.0, self.network.heat)

    def respond(self, held: Floats, drive: Floats | float = 0.0) -> State:
        """The state with no sources, the fixed nodes at `held`, and `drive` added to the drop along each link."""
        unheated = self._merged._replace(held=held, heat=np.zeros(self._merged.size))
        return self._solve(unheated, drive, np.zeros(self.network.size))

    def warm(self, heat: Floats) -> State:
        """The state with only this heat at each node, and the fixed nodes at zero."""
        merged = heat if self._merged is self.network else sum_at(self._merger.node_of, heat, self._merged.size)
        return self._solve(self._merged._replace(held=np.zeros_like(self._merged.held), heat=merged), 0.0, heat)

    def _solve(self, loaded: Network, drive: Floats | float, heat: Floats) -> State:
        try:
            with np.errstate(all="ignore"):
                return self._merger.expand(self._balance(loaded, drive), heat)
        except NotConverged as failure:
            if self._merged is self.network:
                raise
            raise NotConverged(np.flatnonzero(np.isin(self._merger.node_of, failure.nodes))) from None

    def _balance(self, loaded: Network, drive: Floats | float) -> State:
        if not self._factor and len(self._free) <= DENSE_NODES:
            self._factor = DenseFactor(loaded, self._free)
        if not self._factor:
            if loaded.heat.ndim > 1:
                raise CasesDiffer(np.arange(loaded.heat.shape[1]))
            if state := self._by_multigrid(loaded, drive):
                return state
            self._multigrid = None
            self._factor = self._lu()
        return _Passes(loaded, drive).to_round_off(self._factor)

    def _by_multigrid(self, loaded: Network, drive: Floats | float) -> State | None:
        """None where LU is the quicker, or is left to try."""
        from thermdsl.solve.sparse import lu_is_bearable, lu_is_quicker

        if lu_is_quicker(len(self._free), loaded.axes):
            return None
        from thermdsl.solve.multigrid import Multigrid, Stalled

        try:
            self._multigrid = self._multigrid or Multigrid(conductance_matrix(loaded, self._free), loaded.axes)
            return _Passes(loaded, drive).to_accuracy(self._multigrid, self._accuracy)
        except (Stalled, NotConverged, RuntimeError):
            if lu_is_bearable(len(self._free), loaded.axes):
                return None
            raise NotConverged(self._free) from None

    def _lu(self) -> Callable[[Floats], Floats]:
        from thermdsl.solve.sparse import sparse_factor

        try:
            return sparse_factor(conductance_matrix(self._merged, self._free))
        except RuntimeError:
            raise NotConverged(self._free) from None


class _Passes:
    """Iterative refinement in which flows are summed pass by pass.

    `G * (Ta - Tb)` from the final temperatures has no digits left across a very large conductance. The sum of each
    pass's own small differences keeps them all.
    """

    def __init__(self, network: Network, drive: Floats | float) -> None:
        self.network = network
        self.free = free_nodes(network)
        self.temperature = np.zeros_like(network.heat) + network.held[:1].sum(axis=0)
        self.temperature[network.fixed] = network.held
        self.drive = drive
        self._start_flows()

    def _start_flows(self) -> None:
        network, temperature = self.network, self.temperature
        self.flow = network.conductance * (temperature[network.first] - temperature[network.second] + self.drive)
        self.surplus = network.heat - outflow(network, self.flow)

    def _raise_by(self, free_rise: Floats) -> None:
        network = self.network
        rise = np.zeros_like(self.temperature)
        rise[self.free] = free_rise
        self.temperature += rise
        self.flow += network.conductance * (rise[network.first] - rise[network.second])
        self.surplus = network.heat - outflow(network, self.flow)

    def to_round_off(self, solve: Callable[[Floats], Floats]) -> State:
        # Starting afresh drops the round-off of the first guess's large flows, which would go round loops unseen.
        self.temperature[self.free] += solve(self.surplus[self.free])
        self._start_flows()
        network, free, flow, temperature = self.network, self.free, self.flow, self.temperature
        worst = np.inf
        for _ in range(_MOST_PASSES):
            self._raise_by(solve(self.surplus[free]))
            through = sum(sum_at(ends, np.abs(flow), network.size) for ends in (network.first, network.second))
            noise = _AIM * np.maximum(np.max(through, axis=0, initial=0), _LEAST_HEAT)
            errors = (np.abs(self.surplus) / (through + noise))[free]
            previous, worst = worst, errors.max(initial=0)
            if worst <= _AIM or (worst <= _ACCEPTED and worst > previous / 2):
                break
        if not worst <= _ACCEPTED or not np.isfinite(flow).all():
            unbalanced = ~(errors <= _ACCEPTED).reshape(len(free), -1).all(axis=1) if len(free) else free
            raise NotConverged(free[unbalanced] if unbalanced.any() else network.fixed)
        level = np.abs(temperature[network.first] - temperature[network.second]) <= _AIM * temperature[network.first]
        flow[level & (np.abs(flow) <= noise / 10)] = 0
        return State(temperature, flow, outflow(network, flow) - network.heat)

    def to_accuracy(self, multigrid: "Multigrid", accuracy: float) -> State:
        for _ in range(_MOST_MULTIGRID_PASSES):
            goal = self._goal(accuracy)
            imbalance = self.surplus[self.free]
            if goal(np.zeros_like(imbalance), imbalance, 0.0):
                return State(self.temperature, self.flow, -self.surplus)
            self._raise_by(multigrid(imbalance, goal))
        raise NotConverged(self.free)

    def _goal(self, accuracy: float) -> "Goal":
        """Temperatures must settle too, since the heat balance hardly sees those of a good insulator."""
        network = self.network
        row_of = np.full(network.size, -1, np.int32)
        row_of[self.free] = np.arange(len(self.free))
        is_fixed = row_of < 0
        links = np.flatnonzero(is_fixed[network.first] != is_fixed[network.second])
        rows = np.maximum(row_of[network.first[links]], row_of[network.second[links]])
        inflow = np.where(is_fixed[network.first[links]], 1, -1) * self.flow[links]
        conductance = network.conductance[links]
        sources, span = np.abs(network.heat[self.free]).sum(), np.ptp(self.temperature)

        def reached(rise: Floats, imbalance: Floats, change: float) -> bool:
            passing = (np.abs(inflow - conductance * rise[rows]).sum() + sources) / 2
            if not np.abs(imbalance).sum() <= accuracy * max(passing, _AIM * _LEAST_HEAT):
                return False
            return bool(change <= 10 * accuracy * max(span, np.ptp(rise)))

        return reached

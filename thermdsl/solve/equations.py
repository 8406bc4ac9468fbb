"""The heat balance of a network with laws, once its shorts are merged. Nodes and links are on the last axis."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula.graph import TIME, leaves
from thermdsl.formula.ranges import relaxed
from thermdsl.network.arrays import Floats, Indexes, Law, Network, State
from thermdsl.solve.failures import BadLaw, Floating, OutOfRange, Shorted, SolveFailure
from thermdsl.solve.laws import Entries, Laws, Scatter, joined
from thermdsl.solve.shorts import Merger

# In W/K. A megawatt crosses it on a ten-thousandth of a kelvin.
HUGE = 1e10


class Balance(NamedTuple):
    """Each has a row for each time. `heat` is by original node, and `gain` by merged node.

    `usable` is the conductance, or zero where that is impossible. `gain` is the net heat into a free node, or
    the kelvins by which a fixed one falls short of its law.
    """

    conductance: Floats
    usable: Floats
    flow: Floats
    heat: Floats
    gain: Floats


class Equations:
    """`unknown` holds the free nodes, and the fixed ones whose temperature follows other temperatures."""

    def __init__(self, network: Network) -> None:
        self.original = network = _huge_as_shorts(network)
        self.merger = Merger(network)
        self.network = merged = self.merger.merged
        self.node_of = np.arange(network.size) if merged is network else self.merger.node_of
        laws, tests = _relaxed(network.conductance_laws)
        self.conductance = Laws(laws, merged.conductance, self.node_of)
        self._range_tests = {fault: Laws(x, np.zeros(len(merged.first)), self.node_of) for fault, x in tests.items()}
        self.heat = Laws(network.heat_laws, network.heat, self.node_of)
        self.held = Laws(network.held_laws, network.held, self.node_of)
        self.nodes_read = np.concatenate([laws.nodes_read for laws in (self.conductance, self.heat, self.held)])
        self._at_first, self._at_second, self._merge = (
            Scatter(x, merged.size) for x in (merged.first, merged.second, self.node_of)
        )
        self._follows = np.zeros(len(merged.fixed), bool)
        for law in network.held_laws:
            self._follows[law.where] |= any(leaf is not TIME for leaf in leaves([law.formula]))
        self.prescribed = merged.fixed[~self._follows]
        self._following = merged.fixed[self._follows]
        self.unknown = np.setdiff1d(np.arange(merged.size), self.prescribed)
        self.capacity = merged.capacity.copy()
        self.capacity[merged.fixed] = 0

    def across(self, temperature: Floats) -> Floats:
        return temperature.take(self.network.first, axis=-1) - temperature.take(self.network.second, axis=-1)

    def inflow(self, flow: Floats) -> Floats:
        return np.asarray(self._at_second(flow) - self._at_first(flow))

    def merged_heat(self, heat: Floats) -> Floats:
        return heat if self.network is self.original else self._merge(heat)

    def balance(self, temperature: Floats, time: Any) -> Balance:
        """Sets the prescribed temperatures in place. A law's impossible conductance carries no heat: see `check`."""
        held = self.held(temperature, time)
        temperature[:, self.prescribed] = held[:, ~self._follows] if len(self._following) else held
        conductance, heat = self.conductance(temperature, time), self.heat(temperature, time)
        usable = _usable(conductance) if self.original.conductance_laws else conductance
        flow = usable * self.across(temperature)
        gain = self.merged_heat(heat) + self.inflow(flow)
        if len(self._following):
            gain[:, self._following] = self.held(temperature, time)[:, self._follows] - temperature[:, self._following]
        return Balance(conductance, usable, flow, heat, gain)

    def corrected(self, balance: Balance, change: Floats) -> Balance:
        """The flows after a last small change, which `G * (Ta - Tb)` would lose across a very large conductance."""
        extra = balance.usable * self.across(change)
        return balance._replace(flow=balance.flow + extra, gain=balance.gain + self.inflow(extra))

    def jacobian(self, temperature: Floats, time: float) -> Entries:
        """How fast each node's gain falls as each temperature rises: the conductance matrix, if all is linear."""
        first, second, fixed = self.network.first, self.network.second, self.network.fixed
        conductance = _usable(self.conductance(temperature[None], time))[0]
        links, nodes, slopes = self.conductance.slopes(temperature, time)
        slopes = np.where(conductance[links] > 0, slopes * self.across(temperature)[links], 0)
        heated, causes, feedback = self.heat.slopes(temperature, time)
        entries = joined(
            [
                Entries(first, first, conductance),
                Entries(first, second, -conductance),
                Entries(second, first, -conductance),
                Entries(second, second, conductance),
                Entries(first[links], nodes, slopes),
                Entries(second[links], nodes, -slopes),
                Entries(self.node_of[heated], causes, -feedback),
            ]
        )
        if not len(self._following):
            return entries
        free = ~np.isin(entries.rows, fixed)
        places, causes, following = self.held.slopes(temperature, time)
        own = Entries(fixed, fixed, np.ones(len(fixed)))
        kept = Entries(entries.rows[free], entries.columns[free], entries.values[free])
        return joined([kept, own, Entries(fixed[places], causes, -following)])

    def check(self, temperature: Floats, time: Any, balance: Balance, negligible: float) -> None:
        """Raises `BadLaw` or `OutOfRange`. A link may be anything across a `negligible` difference."""
        if not np.isfinite(temperature[:, self.network.fixed]).all():
            raise BadLaw(self.network.fixed[~np.isfinite(temperature[:, self.network.fixed]).all(axis=0)], None, np.nan)
        if not np.isfinite(balance.heat).all():
            raise BadLaw(self.node_of[~np.isfinite(balance.heat).all(axis=0)], None, np.nan)
        for fault, tests in self._range_tests.items():
            for _, link, ends in self._carrying(np.isnan(tests(temperature, time)), temperature, negligible):
                raise OutOfRange(ends, link, fault)
        for row, link, ends in self._carrying(balance.usable != balance.conductance, temperature, negligible):
            raise BadLaw(ends, link, balance.conductance[row, link])

    def _carrying(self, chosen: Any, temperature: Floats, negligible: float) -> Iterator[tuple[int, int, list[int]]]:
        """The row, the link and its ends, for each chosen link with more than a negligible difference across it."""
        if chosen.any():
            for row, link in np.argwhere(chosen & (np.abs(self.across(temperature)) > negligible)).tolist():
                yield row, link, [self.network.first[link], self.network.second[link]]

    def state(self, temperature: Floats, flow: Floats, heat: Floats, warming: Any = 0.0) -> State:
        """The original network's state, with a column for each row. `warming` is in K/s, by merged node."""
        if np.ndim(warming):
            heat = heat - self.original.capacity * warming[:, self.node_of]
        heat = np.broadcast_to(heat, (len(temperature), self.original.size))
        supply = -self.inflow(flow) - self.merged_heat(heat)
        return self.merger.expand(State(temperature.T, flow.T, supply.T), heat.T)

    @contextmanager
    def solving(self) -> Iterator[None]:
        """Lets trial values overflow quietly, and makes a failure name the original nodes."""
        try:
            with np.errstate(all="ignore"):
                yield
        except SolveFailure as failure:
            failure.nodes = self._members(failure.nodes)
            if isinstance(failure, Floating):
                failure.groups = [self._members(group) for group in failure.groups]
            raise

    def _members(self, nodes: Any) -> Indexes:
        return np.flatnonzero(np.isin(self.node_of, nodes))


def _relaxed(laws: tuple[Law, ...]) -> tuple[list[Law], dict[str, list[Law]]]:
    """The laws without their ranges, and the tests of those by the fault that they find."""
    plain: list[Law] = []
    tests: dict[str, list[Law]] = {}
    for law in laws:
        formula, found = relaxed(law.formula)
        plain.append(Law(law.where, formula))
        for fault, test in found:
            tests.setdefault(fault, []).append(Law(law.where, test))
    return plain, tests


def _huge_as_shorts(network: Network) -> Network:
    """A conductance that stands for "no resistance" would drown its neighbours in round-off.

    Those in a loop, or between fixed nodes, stay as they are, since their size decides their flows.
    """
    huge = (network.conductance >= HUGE) & (network.conductance < np.inf)
    if not huge.any():
        return network
    try:
        merger = Merger(network._replace(conductance=np.where(huge, np.inf, network.conductance)))
    except Shorted:
        return network
    nothing = np.zeros(merger.merged.size)
    huge &= ~np.isnan(merger.expand(State(nothing, np.zeros(len(huge)), nothing), np.zeros(network.size)).flow)
    return network._replace(conductance=np.where(huge, np.inf, network.conductance))


def _usable(conductance: Floats) -> Floats:
    if conductance.min(initial=1) > 0 and conductance.max(initial=1) < np.inf:
        return conductance
    return np.where((conductance > 0) & (conductance < np.inf), conductance, 0)

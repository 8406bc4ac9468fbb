"""Zero resistances: their ends become one node, and their flows come from the balance around them."""

import numpy as np

from thermdsl.network.arrays import Floats, Network, State, outflow, sum_at
from thermdsl.network.connectivity import components, in_every_case
from thermdsl.solve.failures import Shorted


class Merger:
    """`merged` has the network's links, in their order, with shorts left open; `node_of` gives each node's place in it.

    Laws are not carried over, since their readings name the original nodes.
    """

    def __init__(self, network: Network) -> None:
        self.network = self.merged = network
        self.shorts = np.flatnonzero(in_every_case(np.isinf(network.conductance)))
        if not len(self.shorts):
            return
        labels = components(network.size, network.first[self.shorts], network.second[self.shorts])
        kept, self.node_of = np.unique(labels, return_inverse=True)
        fixed = self.node_of[network.fixed]
        crowded = np.flatnonzero(np.bincount(fixed) > 1)
        if len(crowded):
            link = self.shorts[self.node_of[network.first[self.shorts]] == crowded[0]][0]
            raise Shorted(network.fixed[fixed == crowded[0]], int(link))
        conductance = network.conductance.copy()
        conductance[self.shorts] = 0
        self.merged = Network(
            size=len(kept),
            first=self.node_of[network.first],
            second=self.node_of[network.second],
            conductance=conductance,
            heat=sum_at(self.node_of, network.heat, len(kept)),
            capacity=sum_at(self.node_of, network.capacity, len(kept)),
            fixed=fixed,
            held=network.held,
            started=self.node_of[network.started],
            initial=network.initial,
            axes=network.axes,
        )

    def expand(self, state: State, heat: Floats) -> State:
        """The original network's state. `heat` is what each of its nodes gains other than through links.

        Nothing decides the flow around a loop of shorts, so there it is NaN.
        """
        if not len(self.shorts):
            return state
        network = self.network
        supply = np.zeros((network.size, *state.supply.shape[1:]))
        supply[network.fixed] = state.supply[self.merged.fixed]
        flow = state.flow.copy()
        surplus = heat + supply - outflow(network, flow)
        for link, node, parent, in_loop in self._from_the_leaves():
            flow[link] = np.nan if in_loop else surplus[node] * (1 if network.first[link] == node else -1)
            if parent != node:
                surplus[parent] += surplus[node]
        return State(state.temperature[self.node_of], flow, supply, state.time)

    def _from_the_leaves(self) -> list[tuple[int, int, int, bool]]:
        """Each short with its outer end, its inner end and whether it is in a loop (Tarjan's test for bridges)."""
        neighbours: dict[int, list[tuple[int, int]]] = {}
        for link in self.shorts.tolist():
            one, other = int(self.network.first[link]), int(self.network.second[link])
            neighbours.setdefault(one, []).append((link, other))
            neighbours.setdefault(other, []).append((link, one))
        order: list[tuple[int, int, int, bool]] = []
        found: dict[int, int] = {}
        earliest: dict[int, int] = {}
        for root in neighbours:
            path = [] if root in found else [(root, -1, iter(neighbours[root]))]
            while path:
                node, arrival, onward = path[-1]
                if node not in found:
                    found[node] = earliest[node] = len(found)
                link, other = next(onward, (-1, -1))
                if link < 0:
                    path.pop()
                    if path:
                        parent = path[-1][0]
                        earliest[parent] = min(earliest[parent], earliest[node])
                        order.append((arrival, node, parent, earliest[node] <= found[parent]))
                elif other not in found:
                    path.append((other, link, iter(neighbours[other])))
                elif link != arrival:
                    earliest[node] = min(earliest[node], found[other])
                    order.append((link, node, node, True))
        return order

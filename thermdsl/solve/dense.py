"""Small networks, one case or many, by star-mesh elimination.

Each pivot is a sum of conductances and never a difference (as in the method of Grassmann, Taksar and Heyman),
so no contrast between conductances costs any digits.
"""

import numpy as np

from thermdsl.network.arrays import Floats, Indexes, Network, sum_at
from thermdsl.network.matrix import split_links


class DenseFactor:
    def __init__(self, network: Network, free: Indexes) -> None:
        rows, columns, conductance, grounding = split_links(network, free)
        size = len(free)
        upper = np.minimum(rows, columns) * size + np.maximum(rows, columns)
        between = sum_at(upper, conductance, size * size).reshape(size, size, *conductance.shape[1:])
        self._steps: list[tuple[Indexes, Floats, Floats]] = []
        for node in range(size):
            later = node + 1 + np.flatnonzero(between[node, node + 1 :].any(axis=tuple(range(1, between.ndim - 1))))
            links = between[node, later]
            total = links.sum(axis=0) + grounding[node]
            shares = links / total
            between[np.ix_(later, later)] += shares[:, None] * links[None, :]
            grounding[later] += shares * grounding[node]
            self._steps.append((later, shares, total))

    def __call__(self, heat: Floats) -> Floats:
        """The rise in the free nodes' temperatures that this heat causes."""
        rise = heat.copy()
        for node, (later, shares, _) in enumerate(self._steps):
            rise[later] += shares * rise[node]
        for node, (later, shares, total) in reversed(list(enumerate(self._steps))):
            rise[node] = rise[node] / total + (shares * rise[later]).sum(axis=0)
        return rise

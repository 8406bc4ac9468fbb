"""Which nodes are joined to which."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from thermdsl.formula.cases import CasesDiffer
from thermdsl.network.arrays import Indexes, Network

# Below this, a plain loop is done before SciPy has loaded.
_LINKS_WORTH_SCIPY = 3000


def components(size: int, first: Indexes, second: Indexes) -> Indexes:
    """A label below `size` for each node, equal where links join nodes."""
    if len(first) > _LINKS_WORTH_SCIPY:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        graph = coo_array((np.ones(len(first), bool), (first, second)), shape=(size, size))
        return np.asarray(connected_components(graph, directed=False)[1])
    parents: dict[int, int] = {}

    def root(node: int) -> int:
        while node in parents:
            parents[node] = parents.get(parents[node], parents[node])
            node = parents[node]
        return node

    for one, other in zip(first.tolist(), second.tolist(), strict=True):
        one, other = root(one), root(other)
        if one != other:
            parents[max(one, other)] = min(one, other)
    labels = np.arange(size)
    for node in list(parents):
        labels[node] = root(node)
    return labels


def in_every_case(mask: NDArray[np.bool_]) -> NDArray[Any]:
    """A mask over links or nodes, which all cases must share."""
    if mask.ndim == 1:
        return mask
    differing = mask.any(axis=1) != mask.all(axis=1)
    if differing.any():
        raise CasesDiffer(mask[differing.argmax()])
    return mask[:, 0]


def conducting_components(network: Network) -> Indexes:
    conducts = in_every_case(network.conductance > 0)
    for law in network.conductance_laws:
        conducts[law.where] = True
    if conducts.all():
        return components(network.size, network.first, network.second)
    return components(network.size, network.first[conducts], network.second[conducts])


def cut_off(network: Network, anchors: Indexes) -> list[Indexes]:
    """Each group of joined nodes that has no path to any of the anchors."""
    labels = conducting_components(network)
    anchored = np.zeros(network.size, bool)
    anchored[labels[anchors]] = True
    nodes = np.flatnonzero(~anchored[labels])
    nodes = nodes[np.argsort(labels[nodes], kind="stable")]
    return np.split(nodes, np.flatnonzero(np.diff(labels[nodes])) + 1) if len(nodes) else []

"""The conductance matrix."""

from typing import Any

import numpy as np

from thermdsl.network.arrays import Floats, Indexes, Network, sum_at


def free_nodes(network: Network) -> Indexes:
    free = np.ones(network.size, bool)
    free[network.fixed] = False
    return np.flatnonzero(free)


def split_links(network: Network, free: Indexes) -> tuple[Indexes, Indexes, Floats, Floats]:
    """Links between free nodes as rows, columns and conductances, and each free node's conductance to fixed ones."""
    row_of = np.full(network.size, -1, np.int32)
    row_of[free] = np.arange(len(free))
    rows, columns = row_of[network.first], row_of[network.second]
    inner = (rows >= 0) & (columns >= 0) & (rows != columns)
    outer = (rows >= 0) != (columns >= 0)
    grounding = sum_at(np.maximum(rows[outer], columns[outer]), network.conductance[outer], len(free))
    return rows[inner], columns[inner], network.conductance[inner], grounding


def conductance_matrix(network: Network, free: Indexes) -> Any:
    """[U] between the free nodes, as a SciPy CSR array."""
    from scipy.sparse import coo_array, diags_array

    rows, columns, conductance, grounding = split_links(network, free)
    size = len(free)
    diagonal = grounding + sum_at(rows, conductance, size) + sum_at(columns, conductance, size)
    one_way = coo_array((-conductance, (rows, columns)), shape=(size, size)).tocsr()
    return one_way + diags_array(diagonal, format="csr") + one_way.T

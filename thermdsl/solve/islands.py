"""Refuses groups of nodes that conduct so well among themselves that round-off drowns their ties to all else.

A matrix with such a group is singular in floating point. Its factors give corrections near zero, whatever the
imbalance, which an iteration would take for convergence.
"""

import numpy as np

from thermdsl.network.arrays import Indexes
from thermdsl.network.connectivity import components
from thermdsl.solve.equations import HUGE, Equations
from thermdsl.solve.failures import Drowned
from thermdsl.solve.laws import Entries

_DROWNED = 1e-17
# Links within this factor of the strongest are of its sort.
_ALIKE = 1e-8


def require_ties(equations: Equations, entries: Entries, unknown: Indexes, rate: float = 0.0) -> None:
    """Over time, a capacity ties its node too, as a conductance of `rate` times its size."""
    network = equations.network
    rows, columns, values = entries
    weight = np.abs(values)
    most = weight.max(initial=0)
    if not (most >= HUGE or weight.min(where=weight > 0, initial=most) < _DROWNED * most):
        return
    is_unknown = np.isin(np.arange(network.size), unknown)
    inner = (weight >= min(HUGE, _ALIKE * most)) & is_unknown[rows] & is_unknown[columns]
    island = components(network.size, rows[inner], columns[inner])
    ties = np.bincount(island, rate * equations.capacity, network.size)
    np.add.at(ties, island[rows[~inner]], weight[~inner])
    strongest = np.zeros(network.size)
    np.maximum.at(strongest, island[rows[inner]], weight[inner] * (rows != columns)[inner])
    drowned = (ties > 0) & (ties < _DROWNED * strongest)
    # A law may rightly fade to nothing at the answer, as radiation does at absolute zero.
    read = island[equations.nodes_read.astype(int)]
    drowned[read] &= strongest[read] >= HUGE
    if drowned.any():
        raise Drowned(np.flatnonzero(drowned[island]))

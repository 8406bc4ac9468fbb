"""The temperatures from which a run starts, by merged node."""

import numpy as np

from thermdsl.network.arrays import Floats, Network, sum_at
from thermdsl.solve.equations import Equations
from thermdsl.solve.failures import Floating, Unstarted
from thermdsl.solve.nonlinear import require_paths, steady_around

_ROOM = 293.15


def given_temperatures(network: Network, initial: float | None) -> Floats:
    """By original node: its own start, or else the block's, or else NaN."""
    given = np.full(network.size, np.nan if initial is None else initial)
    given[network.started] = network.initial
    return given


def require_start(equations: Equations, initial: float | None) -> None:
    network = equations.network
    require_paths(equations, np.r_[network.fixed, np.flatnonzero(equations.capacity > 0)])
    if initial is None:
        try:
            require_paths(equations, np.r_[network.fixed, network.started])
        except Floating as failure:
            raise Unstarted(failure.groups) from None


def initial_state(equations: Equations, initial: float | None) -> Floats:
    """Masses that a short joins start at their common temperature."""
    network, original = equations.network, equations.original
    given = given_temperatures(original, initial)
    # Where there is no mass, a node's own value counts for more than the block's.
    weight = np.where(np.isnan(given), 0, original.capacity + 1e-200)
    weight[original.started] += 1e-100
    totals = sum_at(equations.node_of, weight, network.size)
    start = sum_at(equations.node_of, np.nan_to_num(given) * weight, network.size) / totals
    pinned = np.setdiff1d(np.flatnonzero(totals > 0), network.fixed)
    if initial is None:
        try:
            return np.asarray(steady_around(equations, pinned, start[pinned])[0][0])
        except Floating as failure:
            raise Unstarted(failure.groups) from None
    start[network.fixed] = initial
    equations.balance(start[None], 0.0)
    return start


def first_guess(equations: Equations) -> Floats:
    """For the settled cycle."""
    start = np.full((1, equations.network.size), _ROOM)
    equations.balance(start, 0.0)
    given = start[0, equations.prescribed]
    start[0, equations.unknown] = np.fmax(given.mean(), 1.0) if len(given) else _ROOM
    return np.asarray(start[0])

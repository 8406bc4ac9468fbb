"""The steady state of any network."""

import numpy as np

from thermdsl.network.arrays import Network, State
from thermdsl.solve.failures import BelowAbsoluteZero
from thermdsl.solve.linear import solve_linear


def solve_steady(network: Network) -> State:
    state = solve_linear(network)
    frozen = np.unique(np.nonzero(state.temperature < -1e-9)[0])
    if len(frozen):
        raise BelowAbsoluteZero(frozen)
    return state

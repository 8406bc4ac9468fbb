"""The steady state of any network."""

import numpy as np

from thermdsl.network.arrays import Network, State
from thermdsl.solve.failures import BelowAbsoluteZero
from thermdsl.solve.linear import solve_linear


def solve_steady(network: Network) -> State:
    """At time zero. Raises a `SolveFailure` unless there is a stable state in which every law has a possible value."""
    if network.laws:
        from thermdsl.solve.batches import solve_cases
        from thermdsl.solve.nonlinear import solve_nonlinear, with_case_axis, without_time

        network = without_time(with_case_axis(network))
        if network.laws:
            return solve_cases(network, network.heat.shape[1]) if network.heat.ndim > 1 else solve_nonlinear(network)
    state = solve_linear(network)
    frozen = np.unique(np.nonzero(state.temperature < -1e-9)[0])
    if len(frozen):
        raise BelowAbsoluteZero(frozen)
    return state
